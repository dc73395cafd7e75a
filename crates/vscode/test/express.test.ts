import assert from "node:assert/strict";
import { test } from "node:test";
import { assertScopes, read, tokenize } from "./support";

/** The words in the `Variant = "WORD",` lines of a file of the compiler. */
function compilerWords(file: string): string[] {
  const lines = read(`../syntax/src/${file}`).matchAll(/^\s+\w+ = "([A-Z]\w*)",$/gm);
  return [...lines].flatMap((it) => it.slice(1));
}

const keywords = compilerWords("token.rs");
const builtins = compilerWords("builtin.rs");

test("the reserved words are those of the compiler", () => {
  const { repository } = JSON.parse(read("languages/express.tmLanguage.json"));
  const rules: { name: string; match: string }[] = repository["reserved-words"].patterns;
  const listed = (isBuiltin: boolean): string[] =>
    rules
      .filter((it) => it.name.startsWith("support.function") === isBuiltin)
      .flatMap((it) => it.match.match(/[A-Z]\w*/g) ?? []);
  assert.deepEqual(listed(false).sort(), keywords.toSorted());
  assert.deepEqual(listed(true).sort(), builtins.toSorted());
});

test("a reserved word is one in any case, but not inside a name", async () => {
  for (const word of [...keywords, ...builtins]) {
    const [[text, scope] = []] = await tokenize("express", word);
    assert.equal(text, word);
    const lower = word.toLowerCase();
    assert.deepEqual(await tokenize("express", lower), [[lower, scope]]);
    assert.deepEqual(await tokenize("express", `${word}_x x_${word} ${word}9`), []);
  }
});

test("declared names", () =>
  assertScopes(
    "express",
    `SCHEMA plant; USE FROM parts (bolt AS screw);
     entity pump; inlet, outlet : port; END_ENTITY; TYPE bore = REAL; END_TYPE;
     FUNCTION area(x : GENERIC : t) : REAL; y := 1; END_FUNCTION; RULE few FOR (pump);`,
    {
      "entity.name.namespace": ["plant", "parts"],
      "entity.name.type.class": ["pump"],
      "entity.name.type": ["bore"],
      "entity.name.function": ["area", "few"],
      "variable.other": ["inlet", "outlet", "x"],
      "support.type": ["REAL", "GENERIC", "REAL"],
    },
  ));

test("remarks nest, and hide strings and tail remarks", () =>
  assertScopes("express", "(* IF (* it's *)\n THEN -- *) ELSE -- (* END\nSKIP", {
    "keyword.control": ["ELSE", "SKIP"],
    "comment.line.double-dash": [" (* END"],
    "string.quoted.single": [],
  }));

test("a tag comes straight after the opening of a remark", () =>
  assertScopes("express", `(*"s.e.wr:WR1" a (*"s.f" b *) *) (* "no" *) --"s.t" c`, {
    "entity.name.tag.remark": ['"s.e.wr:WR1"', '"s.f"', '"s.t"'],
  }));

test("strings", () =>
  assertScopes("express", `'it''s (* --\nIF' + '' + '''' + "00000041" + "41" THEN`, {
    "constant.character.escape": ["''", "''"],
    "string.quoted.double.encoded": ['"00000041"'],
    "invalid.illegal.encoded": ['"41"'],
    "keyword.control": ["THEN"],
  }));

test("numbers, qualifiers, calls and operators", () =>
  assertScopes("express", "SELF\\pump.bore2 :<>: f(%0101, 1.5E-3, 2., ?) ** ABS(7)", {
    "constant.numeric": ["1.5E-3", "2.", "7"],
    "constant.numeric.binary": ["%0101"],
    "constant.language.indeterminate": ["?"],
    "entity.name.type.class": ["pump"],
    "variable.other.property": ["bore2"],
    "entity.name.function.call": ["f"],
    "support.function": ["ABS"],
    "keyword.operator": [":<>:", "**"],
  }));

test("labels are found only in UNIQUE and WHERE clauses", () =>
  assertScopes(
    "express",
    `ENTITY a; b : LIST OF
       UNIQUE c; d : ARRAY [1:2] OF OPTIONAL UNIQUE c; e : c;
     UNIQUE ur1 : b;
     WHERE wr1: d :=: [e : 2]; wr2 : e :<>: end_point; wr3 : TRUE;
     END_ENTITY;
     ENTITY unfinished; WHERE wr4 : [e;
     ENTITY f; g : c;`,
    {
      "entity.name.label": ["ur1", "wr1", "wr2", "wr3", "wr4"],
      "variable.other": ["b", "d", "e", "g"],
    },
  ));

test("a long SELECT list on one line takes linear time", async () => {
  const tokens = await tokenize("express", `SELECT (${"member, ".repeat(20_000)}last);`, 20_000);
  assert.deepEqual(tokens.at(-1), [";", "punctuation.terminator"]);
});
