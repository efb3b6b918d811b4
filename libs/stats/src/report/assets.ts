/** The report's style sheet and script. Neither holds anything from a capture. */

export const STYLE: string = `
:root { color-scheme: light dark; --page: #f5f7fa; --card: #fff; --ink: #17212e; --soft: #5b6878; --rule: #e1e6ed;
  --accent: #1565c0; --second: #00897b; }
@media (prefers-color-scheme: dark) {
  :root { --page: #10151c; --card: #19212b; --ink: #e4eaf1; --soft: #97a5b6; --rule: #2a3542; --accent: #6cb2ff;
    --second: #4dd0c0; }
}
body { margin: 0 auto; max-width: 1240px; padding: 24px; background: var(--page); color: var(--ink);
  font: 14px/1.45 system-ui, sans-serif; }
h1 { margin: 0; font-size: 24px; overflow-wrap: anywhere; }
h2 { margin: 0 0 10px; font-size: 16px; }
nav { display: flex; flex-wrap: wrap; gap: 4px 18px; margin: 8px 0 16px; }
a { color: var(--accent); text-decoration: none; }
section, dl div { background: var(--card); border: 1px solid var(--rule); border-radius: 8px; padding: 14px 18px; }
section { margin-top: 14px; }
dl { display: flex; flex-wrap: wrap; gap: 14px; margin: 0; }
dl div { flex: 1 1 auto; }
dd { margin: 0; font-size: 16px; font-weight: 600; }
dt, figcaption, .note { color: var(--soft); font-size: 13px; }
.note { margin: 8px 0 0; }
figure { margin: 0; }
svg line { stroke: var(--rule); }
svg text { fill: var(--soft); font-size: 11px; }
.frames rect { fill: var(--accent); }
.bytes rect { fill: var(--second); }
rect:hover { opacity: 0.6; }
.rows { max-height: 420px; overflow: auto; }
table { width: 100%; border-collapse: collapse; font-variant-numeric: tabular-nums; }
th, td { padding: 4px 10px; text-align: left; vertical-align: top; border-bottom: 1px solid var(--rule); }
th { position: sticky; top: 0; background: var(--card); color: var(--soft); white-space: nowrap; font-weight: 600; }
th button { all: unset; cursor: pointer; }
th button:focus-visible { outline: 2px solid var(--accent); }
th[aria-sort=ascending] button::after { content: " \\25B2"; }
th[aria-sort=descending] button::after { content: " \\25BC"; }
td { white-space: pre; }
td.long { white-space: pre-wrap; overflow-wrap: anywhere; min-width: 16ch; }
td:last-child { width: 30%; min-width: 22ch; max-width: 0; overflow: hidden; text-overflow: ellipsis; }
td:last-child:focus-within { white-space: pre-wrap; overflow-wrap: anywhere; }
.number { text-align: right; }
code { color: var(--accent); font: 12px ui-monospace, monospace; user-select: all; }
`;

/** Sorts a table by the heading that was clicked: numbers start with the greatest, text with the first. */
export const SCRIPT: string = `
document.addEventListener('click', ({ target }) => {
  const heading = target.closest('th');
  if (!heading?.querySelector('button')) return;
  const isNumber = heading.classList.contains('number');
  const descends = heading.ariaSort ? heading.ariaSort === 'ascending' : isNumber;
  for (const other of heading.parentNode.cells) other.removeAttribute('aria-sort');
  heading.setAttribute('aria-sort', descends ? 'descending' : 'ascending');
  const text = (row) => row.cells[heading.cellIndex].textContent;
  const number = (row) => Number(text(row).replaceAll(',', ''));
  const compare = (one, other) =>
    isNumber ? number(one) - number(other) : text(one).localeCompare(text(other), 'en', { numeric: true });
  const body = heading.closest('table').tBodies[0];
  body.append(...[...body.rows].sort((one, other) => (descends ? compare(other, one) : compare(one, other))));
});
`;
