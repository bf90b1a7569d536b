import { dirname, resolve } from "node:path";
import { InputError } from "../../base/errors.ts";
import { suggest } from "../suggestion.ts";
import type { LaunchFile, LaunchValue } from "./launch-file.ts";

/** `undefined` counts as not given. */
export type GivenArguments = Readonly<Record<string, LaunchValue | undefined>>;

const SUBSTITUTION = /\$\(([^()]*)\)/g;
const VARIABLE = /^\s*var\s+(\S+)\s*$/;

/** The values of a launch file's arguments, and `$(var name)` and `$(dirname)` in its text. */
export class LaunchArguments {
  private readonly file: string;
  private readonly given: GivenArguments;
  private readonly values = new Map<string, LaunchValue | undefined>();

  constructor(file: string, declared: LaunchFile["args"], given: GivenArguments) {
    this.file = file;
    this.given = given;
    const names = Object.keys(declared ?? {});
    const stray = Object.keys(given).find((name) => given[name] !== undefined && !names.includes(name));
    if (stray !== undefined) throw new InputError(`${file}: there is no argument "${stray}". ${suggest(stray, names)}`);
    for (const [name, argument] of Object.entries(declared ?? {})) {
      const value = given[name] ?? this.substitute(argument?.default);
      if (value === undefined && argument?.required) {
        const help = argument.help ? ` (${argument.help})` : "";
        throw new InputError(`${file}: the argument "${name}" is missing${help}. Give it as ${name}:=VALUE.`);
      }
      this.values.set(name, value);
    }
  }

  /** `undefined` if the value uses an argument that has none. A lone `$(var name)` keeps the argument's type. */
  substitute(value: LaunchValue | undefined): LaunchValue | undefined {
    if (Array.isArray(value)) return value.flatMap((item) => this.substitute(item) ?? []);
    if (typeof value !== "string") return value;
    const parts = value
      .split(SUBSTITUTION)
      .map((part, index) => (index % 2 === 0 ? part : this.evaluate(part)))
      .filter((part) => part !== "");
    if (parts.length === 1) return parts[0];
    return parts.includes(undefined) ? undefined : parts.join("");
  }

  text(value: string | undefined): string | undefined {
    return this.substitute(value)?.toString();
  }

  /**
   * False for no value, empty text, false and 0. Anything else is true, so `if: $(var video)` asks for a video. A list
   * is true if any of its items is.
   */
  isTrue(condition: LaunchValue): boolean {
    return [this.substitute(condition) ?? ""].flat().some((item) => !/^(|false|0)$/i.test(String(item)));
  }

  /** The first argument in this value that the user gave. */
  givenIn(value: LaunchValue): string | undefined {
    const names = [...String(value).matchAll(SUBSTITUTION)].flatMap(([, text]) => VARIABLE.exec(text)?.[1] ?? []);
    return names.find((name) => this.given[name] !== undefined);
  }

  private evaluate(expression: string): LaunchValue | undefined {
    if (expression.trim() === "dirname") return dirname(resolve(this.file));
    const name = VARIABLE.exec(expression)?.[1];
    const fault = (cause: string): InputError => new InputError(`${this.file}: $(${expression}) ${cause}`);
    if (name === undefined) throw fault("is not a substitution. Use $(var NAME) or $(dirname).");
    if (!this.values.has(name)) throw fault(`names no argument above it. ${suggest(name, [...this.values.keys()])}`);
    return this.values.get(name);
  }
}
