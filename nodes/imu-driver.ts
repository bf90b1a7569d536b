import { secondsToNs } from "../lib/base/time.ts";
import { givenColumns } from "../lib/formats/imu/columns.ts";
import { isLiveImu, LiveImu } from "../lib/formats/imu/live-imu.ts";
import { readImuRecording } from "../lib/formats/imu/recording.ts";
import type { ImuSample } from "../lib/formats/imu/sample.ts";
import { readSensorMap } from "../lib/formats/imu/sensor-map.ts";
import { checkSensorNames } from "../lib/formats/imu/settings.ts";
import { DEFAULT_TIMEOUT_S } from "../lib/formats/live/connection.ts";
import { defineNode, type Source } from "../lib/graph/node.ts";
import { count, flag, nonNegative, positive, REQUIRED, real, text, textList } from "../lib/graph/parameters.ts";
import { type SensorTopics, sensorTopics, toImu, toMagneticField } from "./messages/imu.ts";
import * as topics from "./topics.ts";

const FAMILIES = { anyImu: topics.imu, anyField: topics.magneticField };

/** Sensors that are listed get topics that nodes can subscribe to. Without a list, topics appear as sensors do. */
function outputsFor(sensors?: readonly string[]): typeof FAMILIES & SensorTopics {
  if (sensors) checkSensorNames(sensors);
  return { ...FAMILIES, ...sensorTopics(sensors ?? []) };
}

export const imuDriver = defineNode({
  name: "imu_driver",
  params: {
    imu: text(
      REQUIRED,
      "A CSV file or an Xsens export, a folder of them, a serial port, or udp://[HOST]:PORT to listen on",
    ),
    sensors: textList(undefined, "The sensors to publish, which other nodes can then subscribe to; by default all"),
    columns: text(undefined, "A header line, in place of the source's own"),
    sensorMap: text(undefined, "A JSON file from sensors' ids to their names; by default a recording's sensors.json"),
    offsetS: real(0, "Added to every stamp, for a known difference from the camera's clock", "s"),
    baud: count(115200, "The serial port's rate", "bit/s"),
    timeoutS: positive(DEFAULT_TIMEOUT_S, "A port that is silent for this long is opened again", "s"),
    wait: flag(false, "Wait for a port that is absent at the start"),
    orientationStddev: nonNegative(0, "The noise to state in each message; 0 is unknown", "rad"),
    angularVelocityStddev: nonNegative(0, "The noise to state in each message; 0 is unknown", "rad/s"),
    linearAccelerationStddev: nonNegative(0, "The noise to state in each message; 0 is unknown", "m/s²"),
  },
  outputs: ({ sensors }) => outputsFor(sensors),
  create: async ({ params, publish, warn, status, signal }): Promise<Source> => {
    const settings = {
      ...params,
      columns: params.columns === undefined ? undefined : givenColumns(params.columns),
      sensorMap: params.sensorMap === undefined ? undefined : readSensorMap(params.sensorMap),
      offsetNs: secondsToNs(params.offsetS),
      warn,
    };
    const send = (sample: ImuSample): void => {
      const { sensor, magneticField } = sample;
      const field = magneticField && toMagneticField(sample, magneticField);
      if (params.sensors) {
        publish[`imu/${sensor}`](toImu(sample, params));
        if (field) publish[`mag/${sensor}`](field);
      } else {
        publish.anyImu(sensor, toImu(sample, params));
        if (field) publish.anyField(sensor, field);
      }
    };

    if (isLiveImu(params.imu)) {
      const stream = await LiveImu.open(params.imu, { ...settings, status, signal });
      let stepNs = 0n;
      const next = async (): Promise<bigint | undefined> => {
        const samples = await stream.read();
        if (!samples) return undefined;
        samples.forEach(send);
        // One sensor's sample may come after another's later one. Its header keeps its own stamp.
        stepNs = samples[0].stampNs > stepNs ? samples[0].stampNs : stepNs + 1n;
        return stepNs;
      };
      return { isLive: true, next, dispose: () => stream.close() };
    }

    const { instants, brokenLines, droppedSamples, lostPackets } = readImuRecording(params.imu, settings);
    status("broken_lines", brokenLines);
    status("dropped_samples", droppedSamples);
    status("lost_packets", lostPackets);
    let index = 0;
    const next = (): bigint | undefined => {
      const samples = instants.at(index++);
      samples?.forEach(send);
      return samples?.[0].stampNs;
    };
    const [firstNs, lastNs] = [instants[0], instants[instants.length - 1]].map(([{ stampNs }]) => stampNs);
    return { total: instants.length, span: { name: params.imu, firstNs, lastNs, offsetParameter: "offset_s" }, next };
  },
});
