// Runs the grammar in the engine that VS Code uses.
import assert from "node:assert/strict";
import { readFileSync, readdirSync } from "node:fs";
import { test } from "node:test";
import oniguruma from "vscode-oniguruma";
import textmate from "vscode-textmate";

const here = (path) => new URL(path, import.meta.url);
const read = (path) => readFileSync(here(path), "utf8");

await oniguruma.loadWASM(readFileSync(here("../node_modules/vscode-oniguruma/release/onig.wasm")));
const grammar = await new textmate.Registry({
  onigLib: Promise.resolve(oniguruma),
  loadGrammar: async () => JSON.parse(read("../syntaxes/mkc.tmLanguage.json")),
}).loadGrammar("source.mkc");

/** Each token that is not white space, with its innermost scope. */
function tokens(source) {
  let state = textmate.INITIAL;
  return source.split("\n").flatMap((line) => {
    const result = grammar.tokenizeLine(line, state);
    state = result.ruleStack;
    return result.tokens
      .map((token) => [line.slice(token.startIndex, token.endIndex), token.scopes.at(-1).replace(/\.mkc$/, "")])
      .filter(([text]) => text.trim());
  });
}

const examples = readdirSync(here("../../../examples")).filter((name) => name.endsWith(".mkc"));

test("there are examples", () => assert.ok(examples.length > 0));

for (const name of examples) {
  test(`${name} has a scope for every token, and a keyword for every statement`, () => {
    const code = tokens(read(`../../../examples/${name}`)).filter(([, scope]) => !scope.startsWith("comment"));
    code.forEach(([text, scope], i) => {
      assert.notEqual(scope, "source", text);
      assert.equal(scope === "keyword.other.statement", i === 0 || code[i - 1][0] === ";", text);
    });
  });
}

test("every word that the compiler reserves is highlighted", () => {
  const words = [...read("../../../grammar/Mkc.g4").matchAll(/'([a-z]{2,})'/g)].map((match) => match[1]);
  assert.ok(words.includes("generators"));
  for (const word of words) assert.match(tokens(word)[0][1], /^(keyword|constant\.language)/, word);
});

test("a name may hold a keyword, a digit or a Greek letter", () => {
  for (const name of ["starts", "restart", "in_2", "x_1", "forα", "len"]) {
    assert.deepEqual(tokens(name), [[name, "variable.other"]]);
  }
});

test("a range is not a decimal", () => {
  assert.deepEqual(tokens("1..2 0.5e-3"), [
    ["1", "constant.numeric"],
    ["..", "keyword.operator"],
    ["2", "constant.numeric"],
    ["0.5e-3", "constant.numeric"],
  ]);
});

test("comments hide code, and end", () => {
  const code = tokens("/* const\n param */ min( # states\n// def").filter(([, s]) => !s.startsWith("comment"));
  assert.deepEqual(code, [
    ["min", "support.function"],
    ["(", "punctuation"],
  ]);
});
