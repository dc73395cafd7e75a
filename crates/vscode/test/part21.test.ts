import assert from "node:assert/strict";
import { test } from "node:test";
import { assertScopes, tokenize } from "./support";

test("sections, and entities that have their names", () =>
  assertScopes(
    "part21",
    `ISO-10303-21;HEADER;FILE_SCHEMA(('S'));ENDSEC;DATA('one',('S'));
     #1=DATA(1);#2=(ANCHOR()
     SIGNATURE()!OWN());ENDSEC;END-ISO-10303-21;`,
    {
      "keyword.control.section": "ISO-10303-21 HEADER ENDSEC DATA ENDSEC END-ISO-10303-21".split(
        " ",
      ),
      "entity.name.type": ["FILE_SCHEMA", "DATA", "ANCHOR", "SIGNATURE", "!OWN"],
    },
  ));

test("definitions, references and values", () =>
  assertScopes("part21", `#12 = WALL(*,#13,$,.T.,(1.E-5,-2.,3),"0FF",LABEL(.A_1.));#13=B(#12);`, {
    "entity.name.function.instance": ["#12", "#13"],
    "variable.other.instance": ["#13", "#12"],
    "entity.name.type": ["WALL", "LABEL", "B"],
    "variable.other.enummember": [".T.", ".A_1."],
    "constant.numeric": ["1.E-5", "-2.", "3"],
    "constant.numeric.binary": ['"0FF"'],
    "constant.language.unset": ["$"],
    "constant.language.derived": ["*"],
  }));

test("every escape in a string", () => {
  const escapes = String.raw`'' \\ \S\e \S\' \PA\ \X\E9 \X2\00E900E8\X0\ \X4\0001F600\X0\ \N\ \F\ `;
  return assertScopes("part21", `A('${escapes}','C:\\parts','\\\\','',#1)`, {
    "constant.character.escape": [...escapes.trim().split(" "), "\\\\"],
    "variable.other.instance": ["#1"],
  });
});

test("strings and comments span lines, and hide each other", () =>
  assertScopes("part21", "A('/* #1\n#2',#3) /* it's\n#4=B(); */ #5", {
    "variable.other.instance": ["#3", "#5"],
    "entity.name.type": ["A"],
  }));

test("a string that is left open ends at the next record", () =>
  assertScopes("part21", "#1=A('Baker's shelf');\n#2=B('x');", {
    "entity.name.function.instance": ["#1", "#2"],
  }));

test("edition 3", () =>
  assertScopes(
    "part21",
    `ANCHOR;<top>=#1{unit:#INCH};ENDSEC;REFERENCE;@2=<other.stp#a>;ENDSEC;
     DATA;#1=A(@2,@PI);ENDSEC;SIGNATURE\nMIIG+/9a==\nENDSEC;`,
    {
      "entity.name.function.anchor": ["<top>"],
      "entity.other.attribute-name": ["unit"],
      "string.other.link": ["<other.stp#a>"],
      "entity.name.function.instance": ["@2", "#1"],
      "variable.other.constant": ["#INCH", "@PI"],
      "string.unquoted.signature": ["MIIG+/9a=="],
      "keyword.control.section":
        "ANCHOR ENDSEC REFERENCE ENDSEC DATA ENDSEC SIGNATURE ENDSEC".split(" "),
    },
  ));

test("a line of 300,000 characters takes linear time, whatever it repeats", async () => {
  for (const piece of ["(1.,2.),", "#1=A('x',#2);", "'\\X2\\00E9',", "<", ".A", " ", "9", "{ "]) {
    const line = `${piece.repeat(300_000 / piece.length)} $`;
    const tokens = await tokenize("part21", line, 20_000);
    assert.deepEqual(tokens.at(-1), ["$", "constant.language.unset"]);
  }
});
