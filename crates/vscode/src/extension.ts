// Runs `expressc lsp`. Every feature but highlighting and indentation is the server's.

import { homedir } from "node:os";
import {
  commands,
  type ExtensionContext,
  env,
  type OutputChannel,
  window,
  workspace,
} from "vscode";
import { LanguageClient } from "vscode-languageclient/node";
import { findProgram, ProgramError, requireServer } from "./program";

const PATH_SETTING = "expressc.path";
const DOCUMENTS = ["express", "part21"].flatMap((language) =>
  ["file", "untitled"].map((scheme) => ({ language, scheme })),
);

let client: LanguageClient | undefined;
/** Starts and stops wait here for one another, so that there is never a second server. */
let queue: Promise<void> = Promise.resolve();

export function activate(context: ExtensionContext): void {
  const output = window.createOutputChannel("expressc");
  const restart = (): Promise<void> => {
    queue = queue
      .then(stop)
      .then(() => start(output))
      .catch((error: unknown) => void report(error, output));
    return queue;
  };
  context.subscriptions.push(
    output,
    commands.registerCommand("expressc.restartServer", restart),
    workspace.onDidChangeConfiguration((it) => it.affectsConfiguration(PATH_SETTING) && restart()),
    workspace.onDidGrantWorkspaceTrust(restart),
  );
  void restart();
}

export function deactivate(): Promise<void> {
  return queue.then(stop);
}

async function start(outputChannel: OutputChannel): Promise<void> {
  const folder = workspace.workspaceFolders?.[0]?.uri;
  // VS Code hides an untrusted workspace's value: see `restrictedConfigurations` in package.json.
  const command = findProgram(workspace.getConfiguration().get<string>(PATH_SETTING) ?? "", {
    searchPath: process.env.PATH ?? "",
    home: homedir(),
    trustedFolder: workspace.isTrusted && folder?.scheme === "file" ? folder.fsPath : undefined,
  });
  await requireServer(command);
  outputChannel.appendLine(`Starting ${command} lsp`);
  // The client reads `expressc.trace.server` itself, by the id that it is given here.
  client = new LanguageClient(
    "expressc",
    "expressc",
    { command, args: ["lsp"] },
    {
      documentSelector: DOCUMENTS,
      diagnosticCollectionName: "expressc",
      initializationOptions: { hasGrammar: true },
      outputChannel,
    },
  );
  await client.start();
}

async function stop(): Promise<void> {
  const stopping = client;
  client = undefined;
  // This rejects if the server never started or does not answer. The client then kills it.
  await stopping?.dispose().catch(() => undefined);
}

async function report(error: unknown, output: OutputChannel): Promise<void> {
  output.appendLine(error instanceof Error ? error.message : String(error));
  // The client has already shown a failure of the server itself.
  if (error instanceof ProgramError) {
    const [setting, retry] = ["Open Setting", "Try Again"];
    const choice = await window.showErrorMessage(error.message, setting, retry);
    if (choice === setting) {
      // A remote window does not list a machine's settings among the user's.
      const open = env.remoteName === undefined ? "openSettings" : "openRemoteSettings";
      await commands.executeCommand(`workbench.action.${open}`, { query: `@id:${PATH_SETTING}` });
    } else if (choice === retry) {
      await commands.executeCommand("expressc.restartServer");
    }
  }
}
