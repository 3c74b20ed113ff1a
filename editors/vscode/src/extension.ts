// Starts `mkc lsp`, and shows the results of its commands in read-only documents.
import * as vscode from "vscode";
import { LanguageClient } from "vscode-languageclient/node";

const scheme = "mkc-result";
const passes = ["ast", "model", "cayley", "kr", "mc", "pict", "kleene", "rational", "all"];

interface Result {
  title: string;
  text: string;
}

class ResultView implements vscode.TextDocumentContentProvider {
  private readonly texts = new Map<string, string>();
  private readonly changed = new vscode.EventEmitter<vscode.Uri>();
  readonly onDidChange = this.changed.event;

  provideTextDocumentContent(uri: vscode.Uri): string {
    return this.texts.get(uri.toString()) ?? "";
  }

  forget(uri: vscode.Uri): void {
    this.texts.delete(uri.toString());
  }

  async show(source: vscode.Uri, result: Result): Promise<void> {
    const uri = vscode.Uri.from({ scheme, path: `${source.path}.${result.title}` });
    this.texts.set(uri.toString(), result.text);
    this.changed.fire(uri);
    await vscode.window.showTextDocument(uri, { viewColumn: vscode.ViewColumn.Beside, preserveFocus: true });
  }
}

let client: LanguageClient | undefined;

async function start(view: ResultView): Promise<void> {
  const settings = vscode.workspace.getConfiguration("mkc");
  client = new LanguageClient(
    "mkc",
    { command: settings.get("path", "mkc"), args: ["lsp"] },
    {
      documentSelector: [{ language: "mkc" }, { language: "prism" }],
      initializationOptions: {
        seconds: settings.get("seconds"),
        commandSeconds: settings.get("commandSeconds"),
        megabytes: settings.get("megabytes"),
      },
      middleware: {
        async executeCommand(command, args, next) {
          const progress = { location: vscode.ProgressLocation.Window, title: "mkc" };
          const result: Result | undefined = await vscode.window.withProgress(progress, async () =>
            next(command, args),
          );
          if (result) await view.show(vscode.Uri.parse(args[0]), result);
        },
      },
    },
  );
  try {
    await client.start();
  } catch {
    await vscode.window.showErrorMessage("mkc did not start. Put it on the PATH, or set mkc.path.");
  }
}

async function runOnActive(command: string, ...rest: string[]): Promise<void> {
  const document = vscode.window.activeTextEditor?.document;
  if (document) await vscode.commands.executeCommand(command, document.uri.toString(), ...rest);
}

// Perl and XML have some of PRISM's extensions too, so the text decides.
function isPrism(document: vscode.TextDocument): boolean {
  if (/\.pm$/i.test(document.fileName)) return /\bendmodule\b/.test(document.getText());
  return /\.(props|csl)$/i.test(document.fileName) && /^\s*[^<\s]/.test(document.getText());
}

export function activate(context: vscode.ExtensionContext): void {
  const view = new ResultView();
  // The server starts only for a file that it can serve.
  const notice = async (document: vscode.TextDocument): Promise<void> => {
    if (["mkc", "prism"].includes(document.languageId)) {
      if (!client) await start(view);
    } else if (isPrism(document)) {
      await vscode.languages.setTextDocumentLanguage(document, "prism");
    }
  };
  context.subscriptions.push(
    vscode.workspace.onDidOpenTextDocument(notice),
    vscode.workspace.registerTextDocumentContentProvider(scheme, view),
    vscode.workspace.onDidCloseTextDocument((document) => view.forget(document.uri)),
    vscode.commands.registerCommand("mkc.solveActive", () => runOnActive("mkc.solve")),
    vscode.commands.registerCommand("mkc.dumpActive", async () => {
      const pass = await vscode.window.showQuickPick(passes);
      if (pass) await runOnActive("mkc.dump", pass);
    }),
    vscode.workspace.onDidChangeConfiguration(async (change) => {
      if (!client || !change.affectsConfiguration("mkc")) return;
      await deactivate();
      await start(view);
    }),
  );
  for (const document of vscode.workspace.textDocuments) void notice(document);
}

export async function deactivate(): Promise<void> {
  if (client?.isRunning()) await client.stop();
}
