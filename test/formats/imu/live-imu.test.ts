import { createSocket } from "node:dgram";
import { once } from "node:events";
import { expect, onTestFinished, test } from "vitest";
import { isLiveImu, LiveImu, type LiveImuOptions } from "../../../lib/formats/imu/live-imu.ts";
import { parseUdpAddress } from "../../../lib/formats/imu/udp-lines.ts";
import { eventually, nowNs, sensorLog } from "../live/sensor-log.ts";
import { line } from "./swinging.ts";

async function open(source: string, settings: Partial<LiveImuOptions> = {}) {
  const log = sensorLog();
  const imu = await LiveImu.open(source, { ...log.options, baud: 115200, ...settings });
  onTestFinished(() => imu.close());
  return { imu, ...log };
}

async function boundSocket() {
  const socket = createSocket("udp4").bind(0, "127.0.0.1");
  await once(socket, "listening");
  return socket;
}

/** Sends a datagram with a line of each sensor 50 times a second, to a port on loopback that was free. */
async function startSender(sensors: string[]) {
  const [socket, placeholder] = [await boundSocket(), await boundSocket()];
  const { port } = placeholder.address();
  await once(placeholder.close(), "close");
  const sender = { sensors, address: `udp://:${port}`, send: (text: string) => socket.send(text, port, "127.0.0.1") };
  const timer = setInterval(() => {
    const t = Math.round(performance.now()) / 1000;
    sender.send(sender.sensors.map((sensor) => line(t, sensor)).join("\r\n"));
  }, 20);
  onTestFinished(() => {
    clearInterval(timer);
    socket.close();
  });
  return sender;
}

test("datagrams give samples, and a broken line, a silent sensor and a silent sender are each told", async () => {
  const sender = await startSender(["head", "pelvis"]);
  const { imu, values, warned, stop } = await open(sender.address, { timeoutS: 0.3 });
  const readAfter = async (sinceNs: bigint) => {
    for (;;) {
      const samples = (await imu.read()) ?? [];
      if (samples[0].stampNs > sinceNs && samples.length === 2) return samples.map(({ sensor }) => sensor);
    }
  };
  expect(await readAfter(nowNs())).toEqual(["head", "pelvis"]);
  await eventually(() => {
    sender.send("1,2,3");
    expect(values.broken_lines).toBeGreaterThan(0);
  });
  sender.sensors = ["head"];
  await warned(/the sensor pelvis is silent/);
  sender.sensors = [];
  await warned(/lost at .* Check the sender/);
  sender.sensors = ["head", "pelvis"];
  expect(await readAfter(nowNs())).toEqual(["head", "pelvis"]);
  await warned(/back after/);
  stop.abort();
  expect(await imu.read()).toBeUndefined();
});

test("a sensor that is not in the stream is named, with the names that are", async () => {
  const sender = await startSender(["head", "cane"]);
  const { warned } = await open(sender.address, { timeoutS: 0.3, sensors: ["head", "pelvis"] });
  await warned(/the sensor pelvis is silent.* sensors named cane\./);
});

test("only loopback is listened on unless more is asked for", () => {
  expect(["udp://:9000", "udp://0.0.0.0:9000", "UDP://[::1]:9000"].map(parseUdpAddress)).toEqual(
    ["127.0.0.1", "0.0.0.0", "::1"].map((host) => ({ host, port: 9000 })),
  );
});

test("a UDP port that is taken is named", async () => {
  const socket = await boundSocket();
  onTestFinished(() => void socket.close());
  await expect(open(`udp://:${socket.address().port}`)).rejects.toThrow("the port is in use");
});

test.each([
  ["udp://:70000", "expected udp://:PORT"],
  ["tcp://127.0.0.1:9000", "expected udp://:PORT"],
  ["/dev/serial/by-id/unplugged", "no such port"],
  ["/dev/null", "not a serial port"],
])("%s says: %s", async (source, cause) => {
  expect(isLiveImu(source)).toBe(true);
  await expect(open(source)).rejects.toMatchObject({ name: "InputError", message: expect.stringContaining(cause) });
});
