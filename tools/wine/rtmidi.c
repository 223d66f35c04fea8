// Stands in for a Windows build of RtMidi 6, as far as loading, listing, opening and sending go.
// Like that, it takes names in the system's code page, and prints what goes wrong. It receives
// nothing: tests/ffi/rtmidi_double.c covers input.
#include <stdbool.h>
#include <stdio.h>
#include <windows.h>
#define API __declspec(dllexport)
typedef struct { HMIDIIN in; HMIDIOUT out; bool ok, isInput; } Wrapper;

static void check(Wrapper *wrapper, MMRESULT result) {
  if (result) fprintf(stderr, "RtMidi: error %u\n", result), wrapper->ok = false;
}

API const char *rtmidi_get_version(void) { return "6.0.0"; }
API const char *rtmidi_api_name(int api) { return "winmm"; }
API int rtmidi_get_compiled_api(int *apis, unsigned size) { return *apis = 4, 1; }
API int rtmidi_get_port_count(Wrapper *wrapper) {
  return wrapper->isInput ? midiInGetNumDevs() : midiOutGetNumDevs();
}
API int rtmidi_get_port_name(Wrapper *wrapper, unsigned index, char *name, int *size) {
  MIDIOUTCAPSA caps = {0};
  midiOutGetDevCapsA(index, &caps, sizeof caps);
  return snprintf(name, *size, "%s %u", caps.szPname, index);
}

static Wrapper *create(bool isInput) {
  Wrapper *wrapper = calloc(1, sizeof *wrapper);
  wrapper->ok = true, wrapper->isInput = isInput;
  if (rtmidi_get_port_count(wrapper) == 0) fprintf(stderr, "RtMidi: no devices\n");
  return wrapper;
}
API Wrapper *rtmidi_in_create(int api, const char *name, unsigned queue) { return create(true); }
API Wrapper *rtmidi_out_create(int api, const char *name) { return create(false); }

API void rtmidi_open_port(Wrapper *wrapper, unsigned index, const char *name) {
  check(wrapper, wrapper->isInput ? midiInOpen(&wrapper->in, index, 0, 0, CALLBACK_NULL)
                                  : midiOutOpen(&wrapper->out, index, 0, 0, CALLBACK_NULL));
}
API void rtmidi_open_virtual_port(Wrapper *wrapper, const char *name) {}
API void rtmidi_close_port(Wrapper *wrapper) {
  if (wrapper->in) midiInClose(wrapper->in), wrapper->in = NULL;
  if (wrapper->out) midiOutClose(wrapper->out), wrapper->out = NULL;
}
API void rtmidi_in_free(Wrapper *wrapper) { rtmidi_close_port(wrapper), free(wrapper); }
API void rtmidi_out_free(Wrapper *wrapper) { rtmidi_in_free(wrapper); }
API void rtmidi_in_ignore_types(Wrapper *wrapper, bool sysex, bool time, bool sense) {}
API double rtmidi_in_get_message(Wrapper *wrapper, BYTE *bytes, size_t *size) { return *size = 0; }

API int rtmidi_out_send_message(Wrapper *wrapper, BYTE *bytes, int size) {
  MIDIHDR header = {.lpData = (char *)bytes, .dwBufferLength = size};
  DWORD packed = 0;
  memcpy(&packed, bytes, min(size, 3));
  if (bytes[0] == 0xf0) midiOutPrepareHeader(wrapper->out, &header, sizeof header);
  check(wrapper, bytes[0] == 0xf0 ? midiOutLongMsg(wrapper->out, &header, sizeof header)
                                  : midiOutShortMsg(wrapper->out, packed));
  return wrapper->ok ? 0 : -1;
}
