// Stands in for RtMidi on CoreMIDI (-DAPI=1) and WinMM (-DAPI=4), with the quirks that RtMidi's
// source has there. -DVERSION is 4, 5, 6, or 7 for the layout after 6.0.0. Every device gives back
// what it is sent. The double_* functions are the test's hands.
#include <pthread.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

enum { COREMIDI = 1, WINMM = 4, MOST = 64 };

typedef struct Delivery { struct Delivery *next; double delta; size_t size; unsigned char bytes[]; } Delivery;
typedef struct { bool is_input, filters, has_heard; int device; double last_time; Delivery *first, *last; } Port;
typedef struct {
  Port *port;
  void *callback;
#if VERSION == 7
  void *error_callback;
#endif
  bool ok;
  const char *message;
} Wrapper;
// Devices have numbers that are never used again. `maker` made a virtual one.
typedef struct { int number; char name[300]; Port *maker; } Device;

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static Device devices[MOST];
static Port *ports[MOST];
static int device_count, last_number, warnings, sends, unplug_on_open = -1;
static pthread_t first_thread;
static bool has_client;
static double skew;
static _Atomic bool hangs_on_free, hangs_on_send;

static void remove_device(int at) {
  memmove(devices + at, devices + at + 1, (--device_count - at) * sizeof *devices);
}

static int add_device(const char *name, Port *maker) {
  devices[device_count] = (Device){.number = ++last_number, .maker = maker};
  snprintf(devices[device_count++].name, sizeof devices->name, "%s", name);
  return last_number;
}

static Device *listed(Port *port, int index) {
  for (int at = 0; at < device_count; at++) {
    if (devices[at].maker && devices[at].maker->is_input == port->is_input) continue;
    if (index-- == 0) return devices + at;
  }
  return NULL;
}

static void fail(Wrapper *wrapper, const char *message) {
  wrapper->ok = false;
  wrapper->message = VERSION == 7 ? message : (const char *)1;  // It dangles before that.
}

// CoreMIDI gives every message of a packet the packet's delta; WinMM counts whole milliseconds.
static void deliver(Port *port, const unsigned char *bytes, size_t size, size_t step) {
  if (port->filters && (bytes[0] == 0xf0 || bytes[0] == 0xf1 || bytes[0] == 0xf8 || bytes[0] == 0xfe)) return;
  struct timespec t;
  clock_gettime(CLOCK_MONOTONIC, &t);
  double now = t.tv_sec + (API == WINMM ? t.tv_nsec / 1000000 / 1e3 : t.tv_nsec / 1e9);
  double delta = skew + (port->has_heard ? now - port->last_time : 0);
  skew = 0, port->has_heard = true, port->last_time = now;
  for (size_t at = 0; at < size; at += step) {
    size_t length = size - at < step ? size - at : step;
    Delivery *delivery = calloc(1, sizeof *delivery + length);
    delivery->delta = at == 0 || API == COREMIDI ? delta : 0, delivery->size = length;
    memcpy(delivery->bytes, bytes + at, length);
    *(port->first ? &port->last->next : &port->first) = delivery, port->last = delivery;
  }
}

static bool carry(int device, const unsigned char *bytes, size_t size, size_t step) {
  bool is_there = false;
  pthread_mutex_lock(&lock);
  for (int at = 0; at < device_count; at++) is_there |= devices[at].number == device;
  for (int at = 0; is_there && at < MOST; at++) {
    if (ports[at] && ports[at]->is_input && ports[at]->device == device) deliver(ports[at], bytes, size, step);
  }
  pthread_mutex_unlock(&lock);
  return is_there;
}

#define LOCKED(...) do { pthread_mutex_lock(&lock); __VA_ARGS__; pthread_mutex_unlock(&lock); } while (0)

void double_plug(const char *name) { LOCKED(add_device(name, NULL)); }
void double_unplug(int at) { LOCKED(remove_device(at)); }
void double_unplug_during_next_open(int at) { unplug_on_open = at; }
void double_hang(bool on_free, bool on_send) { hangs_on_free = on_free, hangs_on_send = on_send; }
void double_packet(int at, const unsigned char *bytes, int size) { carry(devices[at].number, bytes, size, 3); }
void double_skew_next_delta(double seconds) { skew = seconds; }
int double_warnings(void) { return warnings; }
int double_sends(void) { return sends; }
int double_handles(void) {
  int count = 0;
  LOCKED(for (int at = 0; at < MOST; at++) count += ports[at] != NULL);
  return count;
}

#if VERSION >= 6
const char *rtmidi_get_version(void) { return "6.0.0"; }
#endif
#if VERSION == 7
void rtmidi_set_error_callback(void) {}
#endif
const char *rtmidi_api_name(int api) { return api != 5 ? "other" : VERSION == 4 ? "dummy" : "web"; }
int rtmidi_get_compiled_api(int *apis, unsigned size) { return *apis = API, 1; }

static Wrapper *create(bool is_input) {
  Wrapper *wrapper = calloc(1, sizeof *wrapper);
  wrapper->ok = true, wrapper->port = calloc(1, sizeof(Port));
  wrapper->port->is_input = wrapper->port->filters = is_input;
  int at = 0;
  LOCKED(while (ports[at]) at++; ports[at] = wrapper->port);
  if (!has_client) has_client = true, first_thread = pthread_self();
  return wrapper;
}

static void destroy(Wrapper *wrapper) {
  pthread_mutex_lock(&lock);
  for (int at = 0; at < MOST; at++) if (ports[at] == wrapper->port) ports[at] = NULL;
  for (int at = 0; at < device_count; at++) if (devices[at].maker == wrapper->port) remove_device(at);
  pthread_mutex_unlock(&lock);
  for (Delivery *next, *each = wrapper->port->first; each; each = next) next = each->next, free(each);
  free(wrapper->port), free(wrapper);
}

Wrapper *rtmidi_in_create(int api, const char *name, unsigned queue) { return create(true); }
Wrapper *rtmidi_out_create(int api, const char *name) { return create(false); }

// Closing a WinMM input fails once its device has been unplugged.
static bool close_input(Port *port) {
  while (hangs_on_free && port->device) usleep(1000);
  bool is_there = API != WINMM || port->device == 0;
  LOCKED(for (int at = 0; at < device_count; at++) is_there |= devices[at].number == port->device);
  if (is_there && API == WINMM) port->device = 0;
  return is_there;
}

void rtmidi_close_port(Wrapper *wrapper) {
  if (!close_input(wrapper->port)) fail(wrapper, "error closing the port");
}
void rtmidi_out_free(Wrapper *wrapper) { destroy(wrapper); }
void rtmidi_in_free(Wrapper *wrapper) {
  if (!close_input(wrapper->port)) abort();  // RtMidi throws inside a destructor.
  destroy(wrapper);
}
void rtmidi_in_ignore_types(Wrapper *wrapper, bool sysex, bool time, bool sense) {
  wrapper->port->filters = sysex || time || sense;
}

int rtmidi_get_port_count(Wrapper *wrapper) {
  int count = 0;
  if (API == COREMIDI && !pthread_equal(first_thread, pthread_self())) return 0;
  LOCKED(while (listed(wrapper->port, count)) count++);
  return count;
}

int rtmidi_get_port_name(Wrapper *wrapper, unsigned index, char *name, int *size) {
  Device *device = listed(wrapper->port, index);
  if (!device) return warnings++, *name = 0;
  if (API == WINMM) return snprintf(name, *size, "%s %u", device->name, index);
  return snprintf(name, *size, "%s", device->name);
}

void rtmidi_open_port(Wrapper *wrapper, unsigned index, const char *name) {
  pthread_mutex_lock(&lock);
  if (unplug_on_open >= 0) remove_device(unplug_on_open), unplug_on_open = -1;
  Device *device = listed(wrapper->port, index);
  bool is_taken = false;  // WinMM gives a port to one user at a time.
  for (int at = 0; API == WINMM && device && at < MOST; at++) {
    is_taken |= ports[at] && ports[at]->device == device->number && ports[at]->is_input == wrapper->port->is_input;
  }
  if (!device || is_taken) fail(wrapper, "error creating the port");
  else wrapper->port->device = device->number;
  pthread_mutex_unlock(&lock);
}

void rtmidi_open_virtual_port(Wrapper *wrapper, const char *name) {
  if (API == WINMM) warnings++;
  else LOCKED(wrapper->port->device = add_device(name, wrapper->port));
}

double rtmidi_in_get_message(Wrapper *wrapper, unsigned char *bytes, size_t *size) {
  Delivery *delivery;
  LOCKED(if ((delivery = wrapper->port->first)) wrapper->port->first = delivery->next);
  if (!delivery) return *size = 0;
  double delta = delivery->delta;
  if (delivery->size <= *size) memcpy(bytes, delivery->bytes, delivery->size);
  *size = delivery->size;
  free(delivery);
  return delta;
}

// WinMM returns when a DIN cable has carried the SysEx, at 320 microseconds a byte.
static void wait_for_cable(int size) {
  struct timespec left = {size / 3125, size % 3125 * 320000L};
  while (nanosleep(&left, &left) != 0) {}
}

int rtmidi_out_send_message(Wrapper *wrapper, const unsigned char *bytes, int size) {
  while (hangs_on_send) usleep(1000);
  if (bytes[0] != 0xf0 && size > 3) return warnings++, 0;
  if (API == WINMM && bytes[0] == 0xf0) wait_for_cable(size);
  bool is_sent = carry(wrapper->port->device, bytes, size, API == WINMM ? 1024 : size);
  LOCKED(sends++);
  if (!is_sent && API == WINMM) return fail(wrapper, "error sending MIDI message"), -1;
  return 0;
}
