// A stand-in for the MIDI half of winmm.dll, for running Deno's Windows build under Wine.
// Output n is wired to input n, across processes, as with loopMIDI. As in WinMM: one user per port,
// callbacks on the driver's own thread, stamps in whole milliseconds, SysEx cut to the buffers that
// were added (and lost when there is none), and buffers handed back by midiInReset.
//   LOOPMM_PORTS   names with "|" between them (default "Loop A|Loop B"); cut to 31 characters
//   LOOPMM_FILE    a UTF-8 file with such a list, read on every call: edit it to plug and unplug
//   LOOPMM_RATE    bytes a second for SysEx, during which midiOutLongMsg blocks (3125 is a DIN cable)
//   LOOPMM_LOG     a file that gets "<ms> <port> <length> <first bytes>" for each send
//   LOOPMM_GROUP   processes share ports only if this is the same; wine-run sets it for each call
// A test in the same process can also call the loopmm_* functions.
#define _WINMM_
#include <windows.h>
#include <mmsystem.h>
#include <stdio.h>
#define API __declspec(dllexport) MMRESULT WINAPI
enum { MAX_PORTS = 16, RING = 1 << 22, MAX_BUFFERS = 4096 };
typedef struct { volatile LONG64 written; BYTE data[RING]; } Wire;
typedef struct { DWORD length, time, isLong; } Record;
typedef void(CALLBACK *Callback)(HMIDIIN, UINT, DWORD_PTR, DWORD_PTR, DWORD_PTR);
typedef struct {
  WCHAR name[MAXPNAMELEN];
  HANDLE claim, mapping, bell, thread;
  Wire *wire;
  LONG64 read;
  DWORD_PTR callback, instance;
  DWORD callbackType;
  CRITICAL_SECTION lock;
  MIDIHDR *buffers[MAX_BUFFERS];
  int count;
  DWORD start;
  volatile BOOL isStarted, isClosing;
  MIDIHDR *volatile sending;  // what an output has yet to finish
  volatile BOOL isReset;
} Port;

static SRWLOCK hands = SRWLOCK_INIT;
static WCHAR plugged[1024];
static volatile BOOL isPluggedByHand, finishesLater;
static volatile int rateByHand;
static volatile LONG openCount;
static struct { char function[64]; int ms, result; volatile LONG count; } trouble;

// Sets the list of ports, as LOOPMM_PORTS does. NULL undoes that.
__declspec(dllexport) void loopmm_plug(const WCHAR *names) {
  AcquireSRWLockExclusive(&hands);
  if ((isPluggedByHand = names != NULL)) lstrcpynW(plugged, names, 1024);
  ReleaseSRWLockExclusive(&hands);
}

// Sets the rate, as LOOPMM_RATE does. With `later`, midiOutLongMsg returns at once, and the port
// answers MIDIERR_NOTREADY until the SysEx has left, which it never does once it is unplugged.
__declspec(dllexport) void loopmm_rate(int rate, BOOL later) { rateByHand = rate, finishesLater = later; }

// The next `count` calls of a function that has TROUBLE take `ms`, and give `result` unless it is 0.
__declspec(dllexport) void loopmm_trouble(const char *function, int ms, int result, int count) {
  trouble.count = 0;
  lstrcpynA(trouble.function, function, sizeof trouble.function);
  trouble.ms = ms, trouble.result = result;
  InterlockedExchange(&trouble.count, count);
}

__declspec(dllexport) int loopmm_trouble_left(void) { return trouble.count; }
__declspec(dllexport) int loopmm_open_count(void) { return openCount; }

static MMRESULT makeTrouble(const char *function) {
  if (trouble.count <= 0 || strcmp(function, trouble.function)) return 0;
  if (InterlockedDecrement(&trouble.count) < 0) return 0;
  MMRESULT result = trouble.result;
  if (trouble.ms) Sleep(trouble.ms);
  return result;
}
#define TROUBLE for (MMRESULT result = makeTrouble(__func__); result;) return result

static double now(void) {
  LARGE_INTEGER count, rate;
  QueryPerformanceCounter(&count), QueryPerformanceFrequency(&rate);
  return count.QuadPart * 1000.0 / rate.QuadPart;
}

static void notify(Port *port, UINT what, DWORD_PTR value, DWORD time) {
  switch (port->callbackType) {
    case CALLBACK_FUNCTION: ((Callback)port->callback)((HMIDIIN)port, what, port->instance, value, time); break;
    case CALLBACK_THREAD: PostThreadMessageW(port->callback, what, (WPARAM)port, value); break;
    case CALLBACK_WINDOW: PostMessageW((HWND)port->callback, what, (WPARAM)port, value); break;
    case CALLBACK_EVENT: SetEvent((HANDLE)port->callback); break;
  }
}

static void setCallback(Port *port, DWORD_PTR callback, DWORD_PTR instance, DWORD flags) {
  port->callback = callback, port->instance = instance, port->callbackType = flags & CALLBACK_TYPEMASK;
}

static UINT list(WCHAR names[][MAXPNAMELEN]) {
  WCHAR text[1024] = L"Loop A|Loop B";
  char bytes[1024] = {0};
  FILE *file = getenv("LOOPMM_FILE") ? fopen(getenv("LOOPMM_FILE"), "rb") : NULL;
  if (file) {
    fread(bytes, 1, sizeof bytes - 1, file), fclose(file);
    MultiByteToWideChar(CP_UTF8, 0, bytes, -1, text, 1024);
  } else if (_wgetenv(L"LOOPMM_PORTS")) lstrcpynW(text, _wgetenv(L"LOOPMM_PORTS"), 1024);
  AcquireSRWLockShared(&hands);
  if (isPluggedByHand) wcscpy(text, plugged);
  ReleaseSRWLockShared(&hands);
  UINT count = 0;
  for (WCHAR *at = text; *at && count < MAX_PORTS;) {
    size_t length = wcscspn(at, L"|\r\n");
    if (length) lstrcpynW(names[count++], at, min(length + 1, MAXPNAMELEN));
    at += length + (at[length] != 0);
  }
  return count;
}

static BOOL isPlugged(Port *port) {
  WCHAR names[MAX_PORTS][MAXPNAMELEN];
  if (!isPluggedByHand && !getenv("LOOPMM_FILE")) return TRUE;
  for (UINT at = list(names); at-- > 0;) if (!wcscmp(names[at], port->name)) return TRUE;
  return FALSE;
}

static MMRESULT nameOf(UINT_PTR id, char *name) {
  WCHAR names[MAX_PORTS][MAXPNAMELEN];
  if (id >= list(names)) return MMSYSERR_BADDEVICEID;
  WideCharToMultiByte(CP_ACP, 0, names[id], -1, name, MAXPNAMELEN - 1, NULL, NULL);
  return 0;
}

static MMRESULT wideNameOf(UINT_PTR id, WCHAR *name) {
  WCHAR names[MAX_PORTS][MAXPNAMELEN];
  return id >= list(names) ? MMSYSERR_BADDEVICEID : (wcscpy(name, names[id]), 0);
}

static MMRESULT openPort(Port **result, UINT id, const WCHAR *side) {
  WCHAR names[MAX_PORTS][MAXPNAMELEN], key[160];
  const WCHAR *group = _wgetenv(L"LOOPMM_GROUP") ? _wgetenv(L"LOOPMM_GROUP") : L"";
  if (id >= list(names)) return MMSYSERR_BADDEVICEID;
  int twin = 0;
  for (UINT at = 0; at < id; at++) twin += !wcscmp(names[at], names[id]);
  _snwprintf(key, 160, L"loopmm-%.64ls-%ls-%d-%ls", group, side, twin, names[id]);
  HANDLE claim = CreateEventW(NULL, 0, 0, key);
  if (GetLastError() == ERROR_ALREADY_EXISTS) return CloseHandle(claim), MMSYSERR_ALLOCATED;
  Port *port = *result = calloc(1, sizeof *port);
  wcscpy(port->name, names[id]);
  port->claim = claim;
  _snwprintf(key, 160, L"loopmm-%.64ls-wire-%d-%ls", group, twin, names[id]);
  port->mapping = CreateFileMappingW(INVALID_HANDLE_VALUE, 0, PAGE_READWRITE, 0, sizeof(Wire), key);
  port->wire = MapViewOfFile(port->mapping, FILE_MAP_ALL_ACCESS, 0, 0, 0);
  _snwprintf(key, 160, L"loopmm-%.64ls-bell-%d-%ls", group, twin, names[id]);
  port->bell = CreateEventW(NULL, 0, 0, key);
  InitializeCriticalSection(&port->lock);
  InterlockedIncrement(&openCount);
  return 0;
}

static MMRESULT closePort(Port *port) {
  UnmapViewOfFile(port->wire);
  CloseHandle(port->mapping), CloseHandle(port->bell), CloseHandle(port->claim);
  DeleteCriticalSection(&port->lock);
  free(port);
  InterlockedDecrement(&openCount);
  return 0;
}

static MMRESULT put(Port *port, const BYTE *bytes, DWORD length, BOOL isLong) {
  if (!isPlugged(port)) return MMSYSERR_NODRIVER;
  double time = now();
  Record record = {length, (DWORD)time, isLong};
  LONG64 at = port->wire->written;
  for (DWORD i = 0; i < sizeof record; i++) port->wire->data[at++ % RING] = ((BYTE *)&record)[i];
  for (DWORD i = 0; i < length; i++) port->wire->data[at++ % RING] = bytes[i];
  InterlockedExchange64(&port->wire->written, at);
  SetEvent(port->bell);
  static FILE *log;
  if (!log && getenv("LOOPMM_LOG")) log = fopen(getenv("LOOPMM_LOG"), "ab");
  if (log) {
    fprintf(log, "%.3f %ls %lu %02x %02x %02x\n", time, port->name, length, bytes[0], bytes[1],
            length > 2 ? bytes[2] : 0);
    fflush(log);
  }
  return 0;
}

static MIDIHDR *takeBuffer(Port *port) {
  EnterCriticalSection(&port->lock);
  MIDIHDR *header = port->count ? port->buffers[0] : NULL;
  if (header) memmove(port->buffers, port->buffers + 1, --port->count * sizeof header);
  LeaveCriticalSection(&port->lock);
  return header;
}

static void handBack(Port *port, MIDIHDR *header, DWORD time) {
  header->dwFlags = (header->dwFlags & ~MHDR_INQUEUE) | MHDR_DONE;
  notify(port, MIM_LONGDATA, (DWORD_PTR)header, time);
}

static void take(Port *port, void *to, DWORD length) {
  for (DWORD i = 0; i < length; i++) ((BYTE *)to)[i] = port->wire->data[port->read++ % RING];
}

static DWORD WINAPI deliver(void *argument) {
  Port *port = argument;
  while (!port->isClosing) {
    if (port->read == port->wire->written) {
      WaitForSingleObject(port->bell, INFINITE);
      continue;
    }
    Record record;
    take(port, &record, sizeof record);
    LONG64 end = port->read + record.length;
    DWORD time = record.time - port->start, message = 0;
    if (port->isStarted && !record.isLong) {
      take(port, &message, min(record.length, 3));
      notify(port, MIM_DATA, message, time);
    } else {
      for (MIDIHDR *header; port->isStarted && port->read < end && (header = takeBuffer(port));) {
        header->dwBytesRecorded = min(end - port->read, header->dwBufferLength);
        take(port, header->lpData, header->dwBytesRecorded);
        handBack(port, header, time);
      }
    }
    port->read = end;
  }
  return 0;
}

API midiInGetNumDevs(void) { WCHAR names[MAX_PORTS][MAXPNAMELEN]; return list(names); }
API midiOutGetNumDevs(void) { return midiInGetNumDevs(); }
API midiInGetDevCapsA(UINT_PTR id, MIDIINCAPSA *caps, UINT size) {
  return memset(caps, 0, size), nameOf(id, caps->szPname);
}
API midiOutGetDevCapsA(UINT_PTR id, MIDIOUTCAPSA *caps, UINT size) {
  return memset(caps, 0, size), nameOf(id, caps->szPname);
}
API midiInGetDevCapsW(UINT_PTR id, MIDIINCAPSW *caps, UINT size) {
  return memset(caps, 0, size), wideNameOf(id, caps->szPname);
}
API midiOutGetDevCapsW(UINT_PTR id, MIDIOUTCAPSW *caps, UINT size) {
  return memset(caps, 0, size), caps->wTechnology = MOD_MIDIPORT, wideNameOf(id, caps->szPname);
}
API midiInGetErrorTextW(MMRESULT error, WCHAR *text, UINT size) { return _snwprintf(text, size, L"Error %u", error), 0; }
API midiOutGetErrorTextW(MMRESULT error, WCHAR *text, UINT size) { return midiInGetErrorTextW(error, text, size); }
API midiInMessage(HMIDIIN handle, UINT what, DWORD_PTR a, DWORD_PTR b) { return MMSYSERR_NOTSUPPORTED; }
API midiOutMessage(HMIDIOUT handle, UINT what, DWORD_PTR a, DWORD_PTR b) { return MMSYSERR_NOTSUPPORTED; }

API midiInOpen(HMIDIIN *handle, UINT id, DWORD_PTR callback, DWORD_PTR instance, DWORD flags) {
  TROUBLE;
  MMRESULT result = openPort((Port **)handle, id, L"in");
  if (result) return result;
  Port *port = (Port *)*handle;
  setCallback(port, callback, instance, flags);
  port->read = port->wire->written;
  port->thread = CreateThread(NULL, 0, deliver, port, 0, NULL);
  return 0;
}
API midiInStart(HMIDIIN handle) {
  TROUBLE;
  return ((Port *)handle)->start = (DWORD)now(), ((Port *)handle)->isStarted = TRUE, 0;
}
API midiInStop(HMIDIIN handle) { return ((Port *)handle)->isStarted = FALSE, 0; }
API midiInReset(HMIDIIN handle) {
  TROUBLE;
  midiInStop(handle);
  for (MIDIHDR *header; (header = takeBuffer((Port *)handle));) handBack((Port *)handle, header, 0);
  return 0;
}
API midiInClose(HMIDIIN handle) {
  Port *port = (Port *)handle;
  if (!port) return MMSYSERR_INVALHANDLE;
  if (port->count) return MIDIERR_STILLPLAYING;
  port->isClosing = TRUE;
  SetEvent(port->bell), WaitForSingleObject(port->thread, INFINITE), CloseHandle(port->thread);
  return closePort(port);
}
API midiInPrepareHeader(HMIDIIN handle, MIDIHDR *header, UINT size) {
  return header->dwFlags |= MHDR_PREPARED, 0;
}
API midiInUnprepareHeader(HMIDIIN handle, MIDIHDR *header, UINT size) {
  if (header->dwFlags & MHDR_INQUEUE) return MIDIERR_STILLPLAYING;
  return header->dwFlags &= ~MHDR_PREPARED, 0;
}
API midiInAddBuffer(HMIDIIN handle, MIDIHDR *header, UINT size) {
  TROUBLE;
  Port *port = (Port *)handle;
  if (!port) return MMSYSERR_INVALHANDLE;
  if (!(header->dwFlags & MHDR_PREPARED)) return MIDIERR_UNPREPARED;
  if (port->count == MAX_BUFFERS) return MMSYSERR_NOMEM;
  header->dwFlags = MHDR_PREPARED | MHDR_INQUEUE, header->dwBytesRecorded = 0;
  EnterCriticalSection(&port->lock);
  port->buffers[port->count++] = header;
  LeaveCriticalSection(&port->lock);
  return 0;
}

API midiOutOpen(HMIDIOUT *handle, UINT id, DWORD_PTR callback, DWORD_PTR instance, DWORD flags) {
  TROUBLE;
  MMRESULT result = openPort((Port **)handle, id, L"out");
  if (!result) setCallback((Port *)*handle, callback, instance, flags);
  return result;
}
API midiOutClose(HMIDIOUT handle) {
  Port *port = (Port *)handle;
  if (port->sending) return MIDIERR_STILLPLAYING;
  if (port->thread) WaitForSingleObject(port->thread, INFINITE), CloseHandle(port->thread);
  return closePort(port);
}
API midiOutReset(HMIDIOUT handle) {
  Port *port = (Port *)handle;
  port->isReset = TRUE;
  if (port->thread) WaitForSingleObject(port->thread, INFINITE);
  return port->isReset = FALSE, 0;
}
API midiOutShortMsg(HMIDIOUT handle, DWORD message) {
  TROUBLE;
  if (((Port *)handle)->sending) return MIDIERR_NOTREADY;
  // A SysEx needs midiOutLongMsg.
  if ((BYTE)message == 0xf0) return MMSYSERR_INVALPARAM;
  return put((Port *)handle, (BYTE *)&message, 3, FALSE);
}
API midiOutPrepareHeader(HMIDIOUT handle, MIDIHDR *header, UINT size) {
  return header->dwFlags |= MHDR_PREPARED, 0;
}
static double cableMs(MIDIHDR *header) {
  const char *text = getenv("LOOPMM_RATE");
  double rate = rateByHand ? rateByHand : text ? atof(text) : 0;
  return rate ? header->dwBufferLength * 1000.0 / rate : 0;
}
// It reads the buffer last, so that a caller that lets go of it too soon is found out.
static DWORD WINAPI finishLater(void *argument) {
  Port *port = argument;
  MIDIHDR *header = port->sending;
  Sleep(cableMs(header));
  while (!port->isReset && put(port, (BYTE *)header->lpData, header->dwBufferLength, TRUE)) Sleep(5);
  port->sending = NULL;
  header->dwFlags = MHDR_PREPARED | MHDR_DONE;
  return notify(port, MOM_DONE, (DWORD_PTR)header, 0), 0;
}
API midiOutLongMsg(HMIDIOUT handle, MIDIHDR *header, UINT size) {
  TROUBLE;
  Port *port = (Port *)handle;
  if (!(header->dwFlags & MHDR_PREPARED)) return MIDIERR_UNPREPARED;
  if (port->sending) return MIDIERR_NOTREADY;
  if (finishesLater) {
    if (port->thread) WaitForSingleObject(port->thread, INFINITE), CloseHandle(port->thread);
    header->dwFlags = MHDR_PREPARED | MHDR_INQUEUE, port->sending = header;
    port->thread = CreateThread(NULL, 0, finishLater, port, 0, NULL);
    return 0;
  }
  MMRESULT result = put((Port *)handle, (BYTE *)header->lpData, header->dwBufferLength, TRUE);
  if (result) return result;
  if (cableMs(header)) Sleep(cableMs(header));
  header->dwFlags |= MHDR_DONE;
  return notify((Port *)handle, MOM_DONE, (DWORD_PTR)header, 0), 0;
}
API midiOutUnprepareHeader(HMIDIOUT handle, MIDIHDR *header, UINT size) {
  if (header->dwFlags & MHDR_INQUEUE) return MIDIERR_STILLPLAYING;
  return header->dwFlags &= ~MHDR_PREPARED, 0;
}
