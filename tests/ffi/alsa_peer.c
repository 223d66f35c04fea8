// Another program on the sequencer. It speaks to the kernel itself, so it needs no alsa-lib headers.
//   alsa_peer send CLIENT COUNT   sends COUNT control changes at once, as `numbered` makes them
//   alsa_peer sysex CLIENT SIZE   sends one SysEx as a single event, as `sysexOf` makes it
//   alsa_peer din                 is a hardware port: 4,096 bytes of buffer before a 5-pin cable.
//                                 It prints how many bytes came and were lost, at each F7.
#include <fcntl.h>
#include <sound/asequencer.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <time.h>
#include <unistd.h>

typedef struct snd_seq_event Event;
static int sequencer, client;
static Event events[8192];

static void make_port(const char *name, unsigned type) {
  struct snd_seq_port_info port = {.addr.client = client, .type = type};
  port.capability = SNDRV_SEQ_PORT_CAP_WRITE | SNDRV_SEQ_PORT_CAP_SUBS_WRITE;
  strcpy(port.name, name);
  if (ioctl(sequencer, SNDRV_SEQ_IOCTL_CREATE_PORT, &port) < 0) exit(1);
}

static int be_interface(void) {
  struct snd_seq_client_pool pool = {.client = client, .input_pool = 2000};
  ioctl(sequencer, SNDRV_SEQ_IOCTL_SET_CLIENT_POOL, &pool);
  make_port("DIN socket", SNDRV_SEQ_PORT_TYPE_MIDI_GENERIC | SNDRV_SEQ_PORT_TYPE_HARDWARE);
  printf("client %d\n", client), fflush(stdout);
  double backlog = 0, last = 0;
  for (long size, came = 0, lost = 0; (size = read(sequencer, events, sizeof events)) > 0;) {
    struct timespec t;
    clock_gettime(CLOCK_MONOTONIC, &t);
    double now = t.tv_sec + t.tv_nsec / 1e9;
    backlog -= (now - last) * 3125, last = now;
    if (backlog < 0) backlog = 0;
    for (Event *event = events; event < events + size / sizeof *event; event++) {
      if (event->type != SNDRV_SEQ_EVENT_SYSEX) continue;
      unsigned length = event->data.ext.len;
      came += length;
      if (backlog + length > 4096) lost += length;
      else backlog += length;
      if (((unsigned char *)(event + 1))[length - 1] == 0xf7) printf("came %ld lost %ld\n", came, lost);
      fflush(stdout);
      event += (length + sizeof *event - 1) / sizeof *event;
    }
  }
  return 1;
}

int main(int argc, char **argv) {
  sequencer = open("/dev/snd/seq", O_RDWR);
  ioctl(sequencer, SNDRV_SEQ_IOCTL_CLIENT_ID, &client);
  if (strcmp(argv[1], "din") == 0) return be_interface();
  make_port("peer", 0);
  int count = atoi(argv[3]);
  Event event = {.queue = SNDRV_SEQ_QUEUE_DIRECT, .dest.client = atoi(argv[2])};
  if (strcmp(argv[1], "sysex") == 0) {
    event.type = SNDRV_SEQ_EVENT_SYSEX, event.flags = SNDRV_SEQ_EVENT_LENGTH_VARIABLE;
    event.data.ext.len = count, events[0] = event;
    unsigned char *bytes = (unsigned char *)(events + 1);
    for (int at = 0; at < count - 2; at++) bytes[at + 1] = (at + (at >> 7)) & 127;
    bytes[0] = 0xf0, bytes[count - 1] = 0xf7;
    return write(sequencer, events, sizeof event + count) < 0;
  }
  event.type = SNDRV_SEQ_EVENT_CONTROLLER;
  for (int at = 0; at < count; at++) {
    event.data.control = (struct snd_seq_ev_ctrl){.channel = at >> 12 & 15, .param = at >> 7 & 31, .value = at & 127};
    // A full receiver makes this fail. Like most programs, this one carries on.
    if (write(sequencer, &event, sizeof event) < 0) continue;
  }
}
