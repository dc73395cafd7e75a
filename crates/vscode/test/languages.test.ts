import assert from "node:assert/strict";
import { test } from "node:test";
import { type Language, read } from "./support";

interface Configuration {
  wordPattern: string;
  indentationRules: { increaseIndentPattern: string; decreaseIndentPattern: string };
}

function configuration(language: Language): Configuration {
  return JSON.parse(read(`languages/${language}.configuration.json`));
}

test("words", () => {
  const words = (language: Language, text: string): string | undefined =>
    text.match(new RegExp(configuration(language).wordPattern, "g"))?.join(" ");
  assert.equal(words("express", "SELF\\a_b.c2>1.5E-3"), "SELF a_b c2 1.5E-3");
  assert.equal(words("part21", "#12=A_B(#3,.T.,!C(@4))"), "#12 A_B #3 T !C @4");
});

test("the indentation rules give the layout of a long form", () => {
  const text = `SCHEMA s;
TYPE t = REAL; END_TYPE;
ENTITY e;
  derived_from : e;
  end_point : LIST OF UNIQUE e;
WHERE
  WR1 : TRUE;
END_ENTITY;
FUNCTION f : t;
LOCAL
  x : t;
END_LOCAL;
  IF a THEN -- why
    CASE x OF
      1 : BEGIN
        SKIP;
      END;
    END_CASE;
  ELSE
    IF b THEN SKIP; END_IF;
  END_IF;
END_FUNCTION;
END_SCHEMA;`;
  const rules = configuration("express").indentationRules;
  let depth = 0;
  for (const line of text.split("\n")) {
    depth -= Number(new RegExp(rules.decreaseIndentPattern).test(line));
    assert.equal("  ".repeat(depth) + line.trim(), line);
    depth += Number(new RegExp(rules.increaseIndentPattern).test(line));
  }
});

test("the version is the program's", () => {
  const version = read("../../Cargo.toml").match(/^version = "(.+)"$/m)?.[1];
  assert.equal(JSON.parse(read("package.json")).version, version);
});
