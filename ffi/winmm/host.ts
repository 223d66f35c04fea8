// The backend's half on the script's thread.
import { MidiError } from "../../src/message/midi_error.ts";
import type { Direction, DriverPort } from "../../src/port/driver.ts";
import { stillOpen } from "../os/port_thread/host.ts";
import { senderBell } from "../os/port_thread/output_host.ts";
import { type Device, DeviceList } from "../os/win32/device_list.ts";
import { loadWinMm, noVirtualPorts, portNames } from "../os/win32/winmm.ts";
import type { HostBackend, NativePort } from "../realtime/shared/backend.ts";
import type { WakeToken } from "../realtime/shared/system.ts";
import { openSharedInput } from "./shared_input.ts";
import { openSharedOutput } from "./shared_output.ts";
import type { SharedPort } from "./shared_port.ts";
import { THREAD_URL } from "./thread.ts";

const MAX_ATTEMPTS = 5;

interface OpenDevice {
  readonly direction: Direction;
  readonly id: string | undefined;
  readonly port: SharedPort;
  users: number;
  /** It has left the list. */
  isGone: boolean;
}

// All systems of a script share these, so that they can share handles.
let lists: Record<Direction, DeviceList> | undefined;
const openDevices = new Set<OpenDevice>();

function listOf(direction: Direction): DeviceList {
  return (lists ??= { input: new DeviceList(), output: new DeviceList() })[direction];
}

/** Whether this backend can serve a script that asks for `api`, or for none. */
export function hasWinMm(api: string | undefined): boolean {
  return Deno.build.os === "windows" && (api ?? "winmm") === "winmm";
}

/** Lists, opens and closes the ports of Windows' own winmm.dll. */
export class WinMmHost implements HostBackend {
  readonly name = "WinMM";
  readonly api = "winmm" as const;
  readonly threadUrl: string = THREAD_URL;
  readonly threadSettings: Int32Array = senderBell();
  readonly #library = loadWinMm();
  readonly #wakeToken: WakeToken;
  readonly #ports = new Map<NativePort, OpenDevice>();
  /** The ports that the driver is opening or closing. */
  readonly #changing = new Set<SharedPort>();

  constructor(wakeToken: WakeToken) {
    this.#wakeToken = wakeToken;
  }

  listPorts(): DriverPort[] {
    return (["input", "output"] as const).flatMap((direction) =>
      this.#list(direction).map(({ id, name }) => ({ id, name, direction }))
    );
  }

  async open(direction: Direction, target: DriverPort | string): Promise<NativePort> {
    if (typeof target === "string") throw noVirtualPorts();
    const device =
      [...openDevices].find((each) =>
        each.direction === direction && each.id === target.id && each.port.isConnected()
      ) ?? await this.#connect(target);
    const { leave, ...use } = device.port.join(this.#wakeToken);
    device.users++;
    listOf(direction).keepName(target.name);
    const port: NativePort = {
      ...use,
      isConnected: () => device.port.isConnected(),
      close: async () => {
        if (!this.#ports.delete(port)) return;
        leave();
        if (--device.users > 0) return;
        openDevices.delete(device);
        // The script has been told of a loss already, and can do nothing more about that port.
        const isLost = device.isGone || !device.port.isConnected();
        const isClosed = await this.#change(device.port, device.port.close());
        if (!isClosed && !isLost) throw stillOpen(direction);
      },
    };
    this.#ports.set(port, device);
    return port;
  }

  async close(): Promise<void> {
    for (const port of this.#ports.keys()) await port.close().catch(console.error);
    this.#library.close();
  }

  /** A driver that posts to a thread while the process ends can crash it. */
  closeAtExit(): void {
    for (const device of this.#ports.values()) if (--device.users === 0) device.port.closeAtExit();
    this.#ports.clear();
    for (const port of this.#changing) port.closeAtExit();
  }

  #change<Result>(port: SharedPort, work: Promise<Result>): Promise<Result> {
    this.#changing.add(port);
    return work.finally(() => this.#changing.delete(port));
  }

  #list(direction: Direction): Device[] {
    const devices = listOf(direction).update(() => portNames(this.#library.symbols, direction));
    for (const open of openDevices) {
      if (open.direction !== direction || devices.some(({ id }) => id === open.id)) continue;
      open.isGone = true;
      open.port.giveUp?.();
    }
    return devices;
  }

  /** WinMM opens by index. If the indexes shift meanwhile, another device may have been opened. */
  async #connect({ direction, id }: DriverPort): Promise<OpenDevice> {
    const indexNow = (): number | undefined =>
      this.#list(direction).find((device) => device.id === id)?.index;
    for (let attempt = 0; attempt < MAX_ATTEMPTS; attempt++) {
      const index = indexNow();
      if (index === undefined) throw new MidiError("portLost", "it is gone");
      const port = direction === "input"
        ? openSharedInput(index)
        : openSharedOutput(this.#library.symbols, index);
      try {
        await this.#change(port, port.opened());
      } catch (error) {
        if (indexNow() === index) throw error;
        continue;
      }
      if (indexNow() === index) {
        const device = { direction, id, port, users: 0, isGone: false };
        openDevices.add(device);
        return device;
      }
      await this.#change(port, port.close());
    }
    throw new Error("the ports keep changing");
  }
}
