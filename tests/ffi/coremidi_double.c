// Adds to the double of RtMidi what only macOS needs: inputs that call back from a thread of the
// system's, and the calls that Tactus makes to CoreMIDI and Mach itself.
#define API 1
#define VERSION 6
#define rtmidi_close_port unused_close_port
#define rtmidi_in_free free_without_callback
#define rtmidi_in_get_message take_message
#include "rtmidi_double.c"
#undef rtmidi_close_port
#undef rtmidi_in_free
#undef rtmidi_in_get_message
#include <stdint.h>

typedef void (*Callback)(double, const unsigned char *, size_t, void *);
typedef struct { Wrapper *wrapper; Callback call; void *data; pthread_t thread; _Atomic bool is_closed, is_cancelled; } Caller;

static _Atomic int client_status, clients, polls;
static _Atomic bool floods;
static uint32_t policy[7];

void double_refuse_clients(int status) { client_status = status; }
void double_flood(void) { floods = true; }
int double_clients(void) { return clients; }
int double_polls(void) { return polls; }
void double_policy(uint32_t *words) { memcpy(words, policy, sizeof policy); }

static void *call_back(void *argument) {
  enum { ROOM = 1 << 23 };
  Caller *caller = argument;
  unsigned char *bytes = malloc(ROOM);
  while (!caller->is_closed) {
    size_t size = caller->is_cancelled ? 0 : ROOM;
    double delta = size > 0 ? take_message(caller->wrapper, bytes, &size) : 0;
    if (size == 0 && floods && !caller->is_cancelled) bytes[0] = 0xf8, size = 1;
    if (size > 0) caller->call(delta, bytes, size, caller->data);
    else usleep(200);
  }
  return free(bytes), NULL;
}

void rtmidi_in_set_callback(Wrapper *wrapper, Callback call, void *data) {
  if (wrapper->callback) return (void)(((Caller *)wrapper->callback)->is_cancelled = false);
  Caller *caller = wrapper->callback = calloc(1, sizeof *caller);
  caller->wrapper = wrapper, caller->call = call, caller->data = data;
  pthread_create(&caller->thread, NULL, call_back, caller);
}

void rtmidi_in_cancel_callback(Wrapper *wrapper) { ((Caller *)wrapper->callback)->is_cancelled = true; }

// It waits for a callback that is under way, so it hangs if nobody runs that.
void rtmidi_close_port(Wrapper *wrapper) {
  Caller *caller = wrapper->callback;
  caller->is_closed = true;
  pthread_join(caller->thread, NULL);
}

// RtMidi frees the callback's data first, and closes the port afterwards.
void rtmidi_in_free(Wrapper *wrapper) {
  Caller *caller = wrapper->callback;
  if (caller && !caller->is_closed) abort();
  free(caller), free_without_callback(wrapper);
}

double rtmidi_in_get_message(Wrapper *wrapper, unsigned char *bytes, size_t *size) {
  return polls++, take_message(wrapper, bytes, size);
}

void *CFStringCreateWithCString(void *allocator, const char *text, uint32_t encoding) {
  return encoding == 0x08000100 ? strdup(text) : NULL;
}
void CFRelease(void *string) { free(string); }
int32_t MIDIClientCreate(void *name, void *notify, void *data, uint32_t *client) {
  if (client_status == 0) *client = ++clients;
  return client_status;
}

// Apple silicon's ticks.
int mach_timebase_info(uint32_t *ratio) { return ratio[0] = 125, ratio[1] = 3, 0; }
uint32_t pthread_mach_thread_np(pthread_t thread) { return pthread_equal(thread, pthread_self()) ? 259 : 0; }
int thread_policy_set(uint32_t thread, uint32_t flavor, const uint32_t *words, uint32_t count) {
  policy[0] = thread, policy[1] = flavor, policy[2] = count;
  memcpy(policy + 3, words, 4 * sizeof *words);
  return 0;
}
