/** The command line's grammar. */
import { Command, Option } from "commander";
import { withoutPassword } from "../lib/base/address.ts";
import { InputError } from "../lib/base/errors.ts";
import { packageVersion } from "../lib/base/paths.ts";
import { TRANSPORTS } from "../lib/graph/launch.ts";
import { addBagCommands } from "./bag.ts";
import { demoCommand, evalCommand, exportCommand, launchCommand, runCommand, simulateCommand } from "./commands.ts";
import { addDoctorCommand } from "./doctor.ts";
import { EXPORT_FORMATS } from "./export.ts";
import { names, number, once, repeated } from "./option-values.ts";
import { RIGS } from "./rigs.ts";
import { addViewCommand } from "./view.ts";

const ROS_ARGS = "--ros-args";
const RIG_HELP = `the sensor set-up: ${RIGS.join(", ")}`;
const HEIGHT_HELP = "the main person's stature; without it, people are taken to be of average height";
const CAUSAL_HELP = "write what was published while running, and skip the whole-run refinement";
const BODY_MODEL_HELP = "an SMPL model as .npz, to take the place of our own mesh";

/** Commander takes whatever follows an option as its value, so `--out --causal` would make a folder of that name. */
function checkValues(command: Command): void {
  const flags = command.options.map(({ long }) => long);
  for (const option of command.options) {
    for (const value of [command.getOptionValue(option.attributeName())].flat()) {
      if (value === "" || (typeof value === "string" && flags.includes(value)))
        throw new InputError(`${option.flags}: expected a value, found "${value}".`);
    }
  }
}

function withGraphOptions(command: Command): Command {
  return command
    .option("-p, --param <node.parameter=value>", "set one parameter; may be repeated", repeated)
    .option("--params <file>", "a ROS 2 parameter file; may be repeated", repeated)
    .option("--realtime", "play a recording as if it were live, and drop the frames that come too fast")
    .addOption(
      new Option("--transport <name>", "what carries the messages; ros2 makes each node a ROS 2 node").choices(
        TRANSPORTS,
      ),
    )
    .option("--only <names>", "run only these nodes or containers; over ROS 2, other processes run the rest", names)
    .option(ROS_ARGS, "what follows is for ROS 2: -r FROM:=TO, -r __ns:=/NAME, -p NAME:=VALUE, --params-file FILE");
}

function foxgloveOption(): Option {
  return new Option("--foxglove [port]", "serve the running graph to Foxglove and kinegraph view")
    .preset("8765")
    .argParser(number);
}

function createProgram(): Command {
  const program = new Command("kinegraph")
    .description("A camera's path, a map and people's 3D bodies in one metric frame, on two CPU cores.")
    .version(packageVersion())
    .configureOutput({
      outputError: (text, write) =>
        write(
          `${withoutPassword(text)
            .trim()
            .replace(/^error/, "kinegraph")
            .replace(/\n/g, " ")}\n`,
        ),
    })
    .hook("preAction", (_, command) => checkValues(command))
    .exitOverride();

  const run = program
    .command("run")
    .description("run a rig on a recording or a live camera")
    .argument("<rig>", RIG_HELP)
    .requiredOption("--out <folder>", "where the results go")
    .option("--video <path>", "a video file, a folder of images, a V4L2 device or an RTSP address", once)
    .option("--bag <path>", "an MCAP file, a rosbag2 folder or a ROS 1 bag, in place of a video", once)
    .option("--camera-topic <name>", "another ROS 2 driver's raw or compressed images, in place of a video", once)
    .option("--imu <path>", "for ego: an IMU file, a folder of them, a serial port or udp://[HOST]:PORT", once)
    .option("--times <file>", "one stamp in seconds for each frame")
    .option("--fps <rate>", "the frame rate, for inputs that carry no stamps", number)
    .option("--calib <file>", "the camera's calibration; without it, the focal length is estimated")
    .option("--height <metres>", HEIGHT_HELP, number)
    .option("--physics", "for follow: correct the bodies by their dynamics and the terrain, as ego always does")
    .option("--causal", CAUSAL_HELP)
    .option("--body-model <file>", BODY_MODEL_HELP)
    .addOption(foxgloveOption());
  withGraphOptions(run).action(async (rig, options) => void (await runCommand(rig, options)));

  const demo = program
    .command("demo")
    .description("run a rig on its bundled, simulated bag, and print the error against the truth")
    .argument("[rig]", RIG_HELP, RIGS[0])
    .option("--out <folder>", "where the results go", "out/demo")
    .option("--height <metres>", HEIGHT_HELP, number)
    .option("--causal", CAUSAL_HELP)
    .option("--body-model <file>", BODY_MODEL_HELP)
    .addOption(foxgloveOption());
  withGraphOptions(demo).action(demoCommand);

  const launch = program
    .command("launch")
    .description("run a launch file")
    .argument("<file>", "the launch file")
    .argument("[name:=value...]", "its arguments");
  withGraphOptions(launch).action(launchCommand);

  program
    .command("eval")
    .description("score a run against the truth")
    .argument("<truth>", "a folder of true results, or a recording that has one in truth/")
    .argument("<folder>", "the run's output folder")
    .action(evalCommand);

  program
    .command("export")
    .description("write a run's people for animation and biomechanics tools")
    .argument("<folder>", "the run's output folder")
    .requiredOption("--to <format>", EXPORT_FORMATS.join(", "))
    .option("--out <folder>", "where the files go (default: export/ in the run's folder)")
    .option("--fps <rate>", "the frame rate of bvh, trc and smpl (default: the recording's)", number)
    .option("--body-model <file>", "for gltf and smpl: an SMPL model as .npz, which is fitted to each person")
    .action(exportCommand);

  program
    .command("simulate")
    .description("render a seeded scene as a bag, with its exact truth")
    .argument("<rig>", RIG_HELP)
    .requiredOption("--out <folder>", "where the bag and the truth go")
    .option("--seed <number>", "chooses the room, the walk and the noise", number, 1)
    .option("--scene <name>", "what happens, such as stairs or crossing; a wrong name lists them all", "walk")
    .option("--width <pixels>", "of the images, which are 4:3", number, 640)
    .option("--fps <rate>", "the frame rate: 20 for follow and 30 for ego, unless given", number)
    .option("--imu-lag <seconds>", "how much later than the video the IMUs stamp a moment (ego)", number)
    .action(simulateCommand);

  addBagCommands(program);
  addViewCommand(program);
  addDoctorCommand(program);
  return program;
}

/** As in ROS 2, its own words run from `--ros-args` to `--` or the end. A command takes them if it has that option. */
export async function runProgram(words: readonly string[]): Promise<void> {
  const [own, rosArgs] = [[] as string[], [] as string[]];
  let isRos = false;
  for (const word of words) {
    if (!isRos) own.push(word);
    else if (word !== "--") rosArgs.push(word);
    isRos = word === ROS_ARGS || (isRos && word !== "--");
  }
  await createProgram()
    .hook("preAction", (_, command) => {
      if (command.getOptionValue("rosArgs")) command.setOptionValue("rosArgs", rosArgs);
    })
    .parseAsync(own, { from: "user" });
}
