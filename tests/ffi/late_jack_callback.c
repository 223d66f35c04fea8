// Preloaded, this plays a busy machine. A JACK output's callback begins just before its port is
// closed and loses the processor; the closing thread loses it just after freeing the ring buffer.
#include <dlfcn.h>
#include <stdatomic.h>
#include <string.h>
#include <unistd.h>

static atomic_int is_closing, has_begun;

static void *real(const char *name) { return dlsym(dlopen("libjack.so.0", RTLD_LAZY), name); }

void jack_midi_clear_buffer(void *buffer) {
  ((void (*)(void *))real("jack_midi_clear_buffer"))(buffer);
  if (!atomic_exchange(&is_closing, 0)) return;
  has_begun = 1;
  usleep(100000);
}

int jack_port_unregister(void *client, void *port) {
  is_closing = 1;
  while (!atomic_exchange(&has_begun, 0)) usleep(100);
  return ((int (*)(void *, void *))real("jack_port_unregister"))(client, port);
}

// Spoils the two words that an allocator writes into freed memory, but surely.
void jack_ringbuffer_free(void *ring) {
  memset(ring, 0x55, 2 * sizeof(void *));
  usleep(200000);
}
