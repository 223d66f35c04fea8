// The peer for decoding: alsa-lib's parser of MIDI byte streams.
#include <alsa/asoundlib.h>

// Parses `length` bytes in chunks of `chunk`, and gives the number of messages.
long alsa_decode(const unsigned char *bytes, long length, long chunk) {
  snd_midi_event_t *parser;
  if (snd_midi_event_new(4096, &parser) < 0) return -1;
  snd_seq_event_t event;
  long messages = 0;
  for (long at = 0; at < length;) {
    long end = at + chunk < length ? at + chunk : length;
    while (at < end) {
      long used = snd_midi_event_encode(parser, bytes + at, end - at, &event);
      if (used <= 0) {
        snd_midi_event_free(parser);
        return -1;
      }
      at += used;
      messages += event.type != SND_SEQ_EVENT_NONE;
    }
  }
  snd_midi_event_free(parser);
  return messages;
}
