// Filters the findings, and adds them to the page a batch at a time.
//
// Each group holds all its findings as markup in an inert <script> element, one on each line. The
// program has escaped all the text in them.

const BATCH = 100;
const words = document.querySelector("#words");
const severity = document.querySelector("#severity");

const grouped = (number) => number.toLocaleString("en");
const findings = (number) => `${grouped(number)} finding${number === 1 ? "" : "s"}`;

// The same escapes as in the markup, so that a word can be searched for there.
const escaped = (text) =>
  text
    .replaceAll("&", "&amp;")
    .replaceAll("<", "&lt;")
    .replaceAll(">", "&gt;")
    .replaceAll('"', "&quot;");

// A word matches wherever it occurs, in any letter case, with two exceptions. `#12` does not match
// `#123`. And `2O2Fr` does not match the string `'2o2fr'`, which may be another element's key.
function matcher(word) {
  const literal = word.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&");
  const exact = new RegExp(/^#\d+$/.test(word) ? `${literal}(?!\\d)` : literal);
  const anyCase = new RegExp(exact, "i");
  const quoted = literal.replace(/^'?(.*?)'?$/, "'$1'");
  const wholeString = word === word.toLowerCase() ? null : new RegExp(quoted, "i");
  return (text) => (wholeString?.test(text) ? exact : anyCase).test(text);
}

class Group {
  constructor(element) {
    this.element = element;
    this.row = document.getElementById(`${element.id}-row`);
    this.list = element.querySelector("ol");
    this.button = element.querySelector("button");
    this.title = escaped(element.querySelector("h3").textContent);
    this.items = element.querySelector("script").textContent.split("\n");
    this.matching = this.items;
    this.shownAtFirst = this.list.children.length;
    this.wasOpen = element.open;
    this.button.addEventListener("click", () => this.showMore());
    this.row.querySelector("a").addEventListener("click", () => {
      element.open = true;
    });
    this.update();
  }

  // The text of each item, without its tags.
  get texts() {
    this.plain ??= this.items.map((item) =>
      item.replace(/<\/?(?:mark|code)>/g, "").replace(/<[^>]*>/g, " "),
    );
    return this.plain;
  }

  filter(matchers, wantedSeverity) {
    const needed = matchers.filter((matches) => !matches(this.title));
    if (wantedSeverity && wantedSeverity !== this.element.dataset.severity) {
      this.matching = [];
    } else if (needed.length > 0) {
      const { texts } = this;
      this.matching = this.items.filter((_, at) => needed.every((matches) => matches(texts[at])));
    } else {
      this.matching = this.items;
    }
    this.list.innerHTML = this.matching.slice(0, this.shownAtFirst).join("");
    this.element.open = this.wasOpen || matchers.length > 0;
    this.update();
    return this.matching.length;
  }

  showMore() {
    const shown = this.list.children.length;
    this.list.insertAdjacentHTML("beforeend", this.matching.slice(shown, shown + BATCH).join(""));
    this.update();
    // The keyboard goes on from the first new finding, since the button has moved or is gone.
    const first = this.list.children[shown];
    first.tabIndex = -1;
    first.focus();
  }

  update() {
    const [matching, total] = [this.matching.length, this.items.length];
    const left = matching - this.list.children.length;
    this.element.hidden = this.row.hidden = matching === 0;
    this.element.querySelector(".count").textContent =
      (matching < total ? `${grouped(matching)} of ` : "") + findings(total);
    this.button.hidden = left === 0;
    this.button.textContent =
      left > BATCH ? `Show ${BATCH} more of ${grouped(left)}` : `Show ${left} more`;
  }
}

const groups = [...document.querySelectorAll(".group")].map((element) => new Group(element));
const total = groups.reduce((sum, group) => sum + group.items.length, 0);

function applyFilter() {
  const typed = escaped(words.value).split(/\s+/).filter(Boolean);
  const matchers = typed.map(matcher);
  const matching = groups.reduce((sum, group) => sum + group.filter(matchers, severity.value), 0);
  document.querySelector("#matches").textContent =
    typed.length > 0 || severity.value ? `${grouped(matching)} of ${findings(total)}` : "";
}

let timer;
words.addEventListener("input", () => {
  clearTimeout(timer);
  timer = setTimeout(applyFilter, 120);
});
severity.addEventListener("change", applyFilter);
document.addEventListener("keydown", (event) => {
  if (event.key === "/" && event.target !== words) {
    event.preventDefault();
    words.select();
    words.focus();
  }
});
document.querySelector("search").hidden = total === 0;
// A browser may restore the filter when the page is loaded again.
window.addEventListener("pageshow", () => (words.value || severity.value) && applyFilter());
