/** Sides are `inline` and `block`, so that it serves both directions of writing. */
export const STYLESHEET = `
:root {
  --canvas: #fff; --sunken: #f5f5f8; --line: #e4e4ea; --strong: #8b8e9c; --ink: #1a1b21; --muted: #5b5e6c;
  --accent: #4545c6; --soft: #eeeefd; --mark: #fdeeb3;
  color-scheme: light dark;
}
@media (prefers-color-scheme: dark) {
  :root {
    --canvas: #111217; --sunken: #1b1d24; --line: #2a2c36; --strong: #6a6e7e; --ink: #e8e8ee; --muted: #a3a7b5;
    --accent: #a6a8fb; --soft: #212245; --mark: #544414;
  }
}
* { box-sizing: border-box; }
body {
  display: flex; flex-direction: column; min-height: 100vh; margin: 0; background: var(--canvas); color: var(--ink);
  font: 1rem/1.6 system-ui, -apple-system, 'Segoe UI', Roboto, 'Noto Sans', 'Liberation Sans', sans-serif;
  overflow-wrap: anywhere; -webkit-text-size-adjust: 100%;
}
main { flex: 1; padding-block-end: 4rem; }
h1, h2, h3, p, ul, ol { margin: 0; }
h1, h2, h3, h4 { line-height: 1.25; font-weight: 650; }
h1 { font-size: clamp(1.75rem, 1.3rem + 2.2vw, 2.5rem); letter-spacing: -0.02em; text-wrap: balance; }
a { color: var(--accent); text-underline-offset: 0.15em; }
img { max-width: 100%; }
mark { background: var(--mark); color: var(--ink); border-radius: 0.2em; }
:focus-visible { outline: 2px solid var(--accent); outline-offset: 2px; }
.wide, .narrow { width: 100%; max-width: 66rem; margin-inline: auto; padding-inline: 1.25rem; }
.narrow { max-width: 46rem; }
.cards, .tags, .files, .comments, nav ul { padding: 0; list-style: none; }

.top { border-block-end: 1px solid var(--line); }
.top .wide, .bottom .wide {
  display: flex; flex-wrap: wrap; align-items: center; justify-content: space-between; gap: 0.6rem 2rem; padding-block: 0.8rem;
}
.brand { color: var(--ink); font-size: 1.1rem; font-weight: 650; text-decoration: none; }
.top form { display: flex; flex: 0 1 22rem; gap: 0.5rem; }
input[type='search'], button, .button {
  padding: 0.4rem 0.85rem; border: 1px solid var(--line); border-radius: 0.55rem; background: var(--sunken);
  color: var(--ink); font: inherit;
}
input[type='search'] { flex: 1; width: 0; border-color: var(--strong); background: var(--canvas); }
::placeholder { color: var(--muted); }
button, .button { display: inline-block; font-size: 0.925rem; font-weight: 550; text-decoration: none; white-space: nowrap; cursor: pointer; }
button:hover, .button:hover { border-color: var(--strong); }
.bottom { border-block-start: 1px solid var(--line); background: var(--sunken); font-size: 0.9rem; }
.bottom .wide { padding-block: 1.4rem; }
.bottom ul { display: flex; flex-wrap: wrap; gap: 0.3rem 1.4rem; }
.bottom a { display: inline-block; padding-block: 0.15rem; color: var(--muted); text-decoration: none; }
.bottom a:hover, .eyebrow a:hover, .card a:hover { text-decoration: underline; }

.intro { display: grid; gap: 0.7rem; padding-block: clamp(1.75rem, 5vw, 3.25rem) 1.75rem; }
.eyebrow { color: var(--accent); font-size: 0.9rem; font-weight: 600; }
.eyebrow a { text-decoration: none; }
.lead { max-width: 42rem; color: var(--muted); font-size: 1.15rem; }
.facts { display: flex; flex-wrap: wrap; gap: 0 0.9rem; color: var(--muted); font-size: 0.875rem; }
.facts strong { color: var(--ink); font-weight: 600; }
.accent { color: var(--accent); font-weight: 550; }
.columns { display: grid; grid-template-columns: minmax(0, 1fr) 15rem; align-items: start; gap: 2rem 4rem; }
.card {
  position: relative; display: flex; align-items: start; gap: 1.25rem; padding-block: 1.3rem;
  border-block-start: 1px solid var(--line);
}
.card > div { display: grid; flex: 1; gap: 0.4rem; min-width: 0; }
.card h2, .card h3 { font-size: 1.2rem; letter-spacing: -0.01em; }
.card h3 { font-size: 1.05rem; }
.card a { color: var(--ink); text-decoration: none; }
.card a::after { content: ''; position: absolute; inset: 0; }
.card p { color: var(--muted); }
.card img { width: 9.5rem; aspect-ratio: 3 / 2; border-radius: 0.6rem; object-fit: cover; }
.tree { padding: 1rem 0.6rem 0.6rem; border-radius: 0.8rem; background: var(--sunken); font-size: 0.95rem; }
.tree h2 { padding: 0 0.6rem 0.5rem; color: var(--muted); font-size: 0.85rem; }
.tree ul ul { padding-inline-start: 0.8rem; }
.tree a {
  display: flex; justify-content: space-between; gap: 0.75rem; padding: 0.3rem 0.6rem; border-radius: 0.45rem;
  color: var(--ink); text-decoration: none;
}
.tree a:hover, .tree [aria-current] { background: var(--canvas); color: var(--accent); }
.tree [aria-current] { font-weight: 600; }
.count { color: var(--muted); font-variant-numeric: tabular-nums; white-space: nowrap; }
.pager { display: grid; grid-template-columns: 1fr auto 1fr; align-items: center; margin-block-start: 1.25rem; color: var(--muted); }
.pager > :last-child { text-align: end; }
.empty { padding: 3rem 1.5rem; border: 1px dashed var(--strong); border-radius: 0.8rem; color: var(--muted); text-align: center; }
.nothing { display: grid; gap: 1rem; padding-block-start: 18vh; text-align: center; }

.cover { display: block; width: 100%; max-height: 26rem; margin-block-end: 2rem; border-radius: 0.8rem; object-fit: cover; }
.prose { font-size: 1.075rem; line-height: 1.7; }
.prose > * + *, .prose li > * + *, .prose blockquote > * + * { margin-block: 1.1em 0; }
.prose > :is(h1, h2, h3, h4, h5, h6):not(:first-child) { margin-block-start: 1.8em; }
.prose > :is(h1, h2, h3, h4, h5, h6) + * { margin-block-start: 0.6em; }
.prose h1 { font-size: 1.6rem; }
.prose h2 { font-size: 1.4rem; letter-spacing: -0.01em; }
.prose h3 { font-size: 1.17rem; }
.prose :is(ul, ol) { padding-inline-start: 1.5em; }
.prose li + li { margin-block-start: 0.3em; }
.prose .contains-task-list { padding-inline-start: 0.2em; list-style: none; }
.prose img { border-radius: 0.5rem; }
.prose blockquote { margin-inline: 0; padding-inline-start: 1.1em; border-inline-start: 3px solid var(--accent); color: var(--muted); }
.prose code {
  padding: 0.12em 0.35em; border-radius: 0.3em; background: var(--sunken);
  font: 0.875em/1.6 ui-monospace, 'SF Mono', Menlo, Consolas, monospace;
}
.prose pre {
  padding: 0.9rem 1.1rem; border: 1px solid var(--line); border-radius: 0.6rem; background: var(--sunken);
  direction: ltr; line-height: 1.4; white-space: pre-wrap;
}
.prose pre code { padding: 0; }
.prose table { display: block; overflow-x: auto; border-collapse: collapse; font-size: 0.95rem; overflow-wrap: normal; }
.prose :is(th, td) { padding: 0.45rem 0.9rem; border: 1px solid var(--line); }
.prose th { background: var(--sunken); }
.prose th:not([align]) { text-align: start; }
.prose hr { margin-block: 2em; border: 0; border-block-start: 1px solid var(--line); }
.prose .footnotes { color: var(--muted); font-size: 0.9rem; }
.prose .sr-only { position: absolute; overflow: hidden; width: 1px; height: 1px; clip-path: inset(50%); }
.elsewhere::before { content: 'Image: '; }
.tags { display: flex; flex-wrap: wrap; gap: 0.5rem; margin-block-start: 2rem; }
.tags a { display: block; padding: 0.2rem 0.75rem; border-radius: 1rem; background: var(--soft); font-size: 0.875rem; text-decoration: none; }
.narrow > section { margin-block-start: 3rem; }
.narrow > section > h2 { margin-block-end: 1rem; font-size: 1.25rem; }
.files { border: 1px solid var(--line); border-radius: 0.7rem; }
.files li { display: flex; align-items: baseline; justify-content: space-between; gap: 1rem; padding: 0.65rem 1rem; }
.files li + li { border-block-start: 1px solid var(--line); }
.files span { color: var(--muted); font-size: 0.875rem; white-space: nowrap; }
.comments { display: grid; gap: 0.6rem; }
.comments li { margin-inline-start: calc(var(--depth, 0) * min(1.75rem, 4vw)); padding: 0.75rem 1rem; border-radius: 0.7rem; background: var(--sunken); }
.depth-1 { --depth: 1; } .depth-2 { --depth: 2; } .depth-3 { --depth: 3; } .depth-4 { --depth: 4; }
.said { overflow: hidden; margin-block-start: 0.15rem; white-space: pre-wrap; }

@media (max-width: 48rem) {
  .top form { flex: 1 1 16rem; }
  .columns { grid-template-columns: minmax(0, 1fr); }
}
@media (max-width: 34rem) {
  .card { flex-direction: column-reverse; align-items: stretch; gap: 0.9rem; }
  .card img { width: 100%; aspect-ratio: 5 / 2; }
}
@media print {
  .top form, .bottom, .pager, .tree { display: none; }
}
`;
