// The HTML report in Chromium. `EXPRESSC` is the program, and `chromium` must be on the PATH.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { closeSync, existsSync, mkdtempSync, openSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join, resolve } from "node:path";
import { after, test } from "node:test";
import { pathToFileURL } from "node:url";
import { chromium } from "playwright-core";

const root = resolve(import.meta.dirname, "../..");
const program = resolve(root, process.env.EXPRESSC ?? "target/release/expressc");
const folder = mkdtempSync(join(tmpdir(), "expressc-"));
const onPath = process.env.PATH.split(delimiter).map((it) => join(it, "chromium"));
const browser = await chromium.launch({ executablePath: onPath.find((it) => existsSync(it)) });
after(async () => {
  await browser.close();
  rmSync(folder, { recursive: true });
});

/** Opens the report on `records`. `problems` lists other requests, dialogs and script errors. */
async function open(records, options = {}) {
  const [data, report] = [join(folder, "a.p21"), join(folder, "report.html")];
  const header =
    "FILE_DESCRIPTION((''),'2;1');FILE_NAME('','',(''),(''),'','','');FILE_SCHEMA(('PUMPS'));";
  writeFileSync(
    data,
    `ISO-10303-21;HEADER;${header}ENDSEC;DATA;\n${records}\nENDSEC;END-ISO-10303-21;`,
  );
  const output = openSync(report, "w");
  const words = ["validate", data, "-s", join(root, "examples/pumps.exp"), "--format", "html"];
  const { status } = spawnSync(program, [...words, "--no-settings"], {
    stdio: ["ignore", output, "inherit"],
  });
  closeSync(output);
  assert.equal(status, 1);
  const [page, url, problems] = [await browser.newPage(options), pathToFileURL(report).href, []];
  page.on("request", (it) => it.url() !== url && problems.push(it.url()));
  page.on("dialog", (it) => problems.push(it.message()) && it.dismiss());
  page.on("pageerror", (it) => problems.push(it.message));
  page.on("console", (it) => problems.push(it.text()));
  await page.goto(url);
  return { page, problems };
}

/** As many pumps, each with a closed port. */
function closedPorts(count, tag = (number) => `P-${number}`) {
  const pump = (_, at) =>
    `#${2 * at + 1}=PORT(0.);\n#${2 * at + 2}=PUMP('${tag(at + 1)}',(#${2 * at + 1}));`;
  return Array.from({ length: count }, pump).join("\n");
}

const shown = (page) => page.locator("ol > li:visible");

async function filter(page, words, count) {
  await page.keyboard.press("/");
  await page.keyboard.press("ControlOrMeta+a");
  await page.keyboard.type(words);
  await page.locator("#matches").getByText(count, { exact: true }).waitFor();
}

test("the page loads nothing, and text from a file stays text", async () => {
  const tag = (number) => `</script><!--<img src=x onerror=alert(${number})> &amp; "q"`;
  const { page, problems } = await open(closedPorts(5, tag));
  await page.getByRole("button").click();
  assert.equal(await shown(page).count(), 5);
  await filter(page, 'alert(4)> &amp; "q"', "1 of 5 findings");
  assert.ok((await shown(page).textContent()).includes(tag(4)));
  assert.equal(await page.locator("img").count(), 0);
  assert.deepEqual(problems, []);
});

test("the keyboard reaches the filter, the groups and more findings", async () => {
  const { page } = await open(`${closedPorts(150)}\n#900=PUMP('X',,(#901));\n#901=PORT(1.);`);
  const focused = () => page.evaluate(() => document.activeElement.textContent);
  const tabTo = async (pattern) => {
    for (let presses = 0; !pattern.test(await focused()); presses++) {
      assert.ok(presses < 20, `Tab does not reach ${pattern}`);
      await page.keyboard.press("Tab");
    }
  };
  assert.equal(await shown(page).count(), 4, "the follow-on group starts closed");
  await tabTo(/^error inverse port.of_pump follow-on/);
  await page.keyboard.press("Enter");
  assert.equal(await shown(page).count(), 5);
  await tabTo(/^Show 100 more of 147$/);
  await page.keyboard.press("Enter");
  assert.equal(await shown(page).count(), 105);
  assert.match(await focused(), /^#7 \(port\)/);
  await filter(page, "#2", "1 of 152 findings");
  await filter(page, "PORT.open p-15", "2 of 152 findings");
  assert.equal(await page.locator("tbody tr:visible").count(), 1);
  await page.getByLabel("Severity").selectOption("warning");
  assert.equal(await shown(page).count(), 0);
});

test("the filter tells keys apart that differ only in letter case", async () => {
  const { page } = await open(closedPorts(2, (number) => ["3xJ$", "3xj$"][number - 1]));
  await filter(page, "3xJ$", "1 of 2 findings");
  assert.match(await shown(page).textContent(), /3xJ/);
  await filter(page, "3xj", "2 of 2 findings");
});

test("text has enough contrast in light and in dark", async () => {
  const luminance = (color) => {
    const linear = (it) => (it <= 0.04045 ? it / 12.92 : ((it + 0.055) / 1.055) ** 2.4);
    const [red, green, blue] = color.match(/\d+/g).map((it) => linear(it / 255));
    return 0.2126 * red + 0.7152 * green + 0.0722 * blue;
  };
  for (const colorScheme of ["light", "dark"]) {
    const { page } = await open(`${closedPorts(5)}\n#99=PORT(1);`, { colorScheme });
    const pairs = await page.locator("body :visible").evaluateAll((elements) => {
      const behind = (element) => {
        const { backgroundColor } = getComputedStyle(element);
        return backgroundColor.startsWith("rgba") ? behind(element.parentElement) : backgroundColor;
      };
      return elements.map((it) => [getComputedStyle(it).color, behind(it)]);
    });
    assert.ok(pairs.length > 50);
    for (const [text, background] of pairs.map((pair) => pair.map(luminance))) {
      const [darker, lighter] = colorScheme === "dark" ? [background, text] : [text, background];
      // The least that WCAG 2 allows for body text at level AA.
      assert.ok((lighter + 0.05) / (darker + 0.05) >= 4.5);
    }
  }
});

test("100,000 findings stay out of the page until they are asked for", async () => {
  const { page, problems } = await open(closedPorts(100_000));
  assert.ok((await page.locator("*").count()) < 200);
  await filter(page, "'P-99999'", "1 of 100,000 findings");
  assert.match(await shown(page).textContent(), /#199997=PORT\(0\.\);/);
  assert.deepEqual(problems, []);
});

test("without JavaScript the summary and the first findings are there", async () => {
  const { page } = await open(closedPorts(9), { javaScriptEnabled: false });
  assert.match(await page.locator(".headline").textContent(), /^9 errors in 18 instances/);
  assert.equal(await shown(page).count(), 3);
  assert.equal(await page.locator("input:visible, button:visible").count(), 0);
});
