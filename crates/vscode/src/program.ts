// Finds the `expressc` program, and tells whether it has a language server.

import { execFile } from "node:child_process";
import { accessSync, constants, statSync } from "node:fs";
import { basename, delimiter, isAbsolute, join } from "node:path";

const PROBE_TIMEOUT_MS = 10_000;

/** Why the program cannot be used, in words for the user. */
export class ProgramError extends Error {}

/** The places that the setting `expressc.path` can refer to. */
export interface Places {
  /** The value of `PATH`. */
  searchPath: string;
  home: string;
  /** The workspace's first folder, if there is one and it is trusted. */
  trustedFolder: string | undefined;
}

/**
 * The absolute path of the program that `setting` names.
 *
 * The search is not left to the operating system: the server runs in the workspace, so a relative
 * entry of `PATH`, and on Windows any bare name, could find a program that the workspace holds.
 */
export function findProgram(setting: string, places: Places): string {
  const name = setting.trim() || "expressc";
  if (name === basename(name)) {
    const folders = places.searchPath.split(delimiter).filter((it) => isAbsolute(it));
    const found = firstProgram(folders.map((it) => join(it, name)));
    if (found === undefined) {
      throw new ProgramError(
        `The program "${name}" is not on PATH. Install it, or set expressc.path to where it is.`,
      );
    }
    return found;
  }
  const path = absolutePath(name, places);
  const found = firstProgram([path]);
  if (found === undefined) {
    throw new ProgramError(`There is no program at ${path}. Correct the setting expressc.path.`);
  }
  return found;
}

/** Rejects with a `ProgramError` unless `program` runs and has the command `lsp`. */
export function requireServer(program: string): Promise<void> {
  return new Promise((resolve, reject) => {
    const options = { timeout: PROBE_TIMEOUT_MS, windowsHide: true };
    execFile(program, ["lsp", "--help"], options, (error, _, stderr) => {
      if (error === null) {
        resolve();
      } else if (stderr.includes("unrecognized subcommand")) {
        const advice = "Update it, or set expressc.path to a newer one.";
        reject(new ProgramError(`${program} is too old to have a language server. ${advice}`));
      } else {
        const reason = error.killed ? "it did not answer" : stderr.trim() || error.message.trim();
        reject(new ProgramError(`${program} could not be run: ${reason}`));
      }
    });
  });
}

function absolutePath(path: string, { home, trustedFolder }: Places): string {
  if (isAbsolute(path)) {
    return path;
  }
  if (/^~[/\\]/.test(path)) {
    return join(home, path.slice(2));
  }
  if (trustedFolder === undefined) {
    throw new ProgramError(
      `The setting expressc.path is the relative path ${path}, which needs a trusted workspace.`,
    );
  }
  return join(trustedFolder, path);
}

function firstProgram(paths: string[]): string | undefined {
  const spellings = process.platform === "win32" ? paths.flatMap((it) => [`${it}.exe`, it]) : paths;
  return spellings.find(isProgram);
}

function isProgram(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return statSync(path).isFile();
  } catch {
    return false;
  }
}
