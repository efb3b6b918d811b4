/** Lays the report out as one page that loads nothing. */
import { createHash } from 'node:crypto';
import { basename } from 'node:path';
import { durationText, type Time } from '@dorsal/epan';
import { clockText, sizeText } from '../shared/text.ts';
import type { Activity } from './activity.ts';
import { SCRIPT, STYLE } from './assets.ts';
import { graph } from './graph.ts';
import { grouped, html, Markup } from './html.ts';
import type { Row, Section } from './sections.ts';

const MOST_ROWS = 500;
/** Text longer than this may wrap. */
const SHORT_TEXT = 24;
const MOST_INDENT = 16;
const MINUTE = 60;

function digest(source: string): string {
  return `'sha256-${createHash('sha256').update(source).digest('base64')}'`;
}

function anchorOf(title: string): string {
  return title.toLowerCase().replaceAll(' ', '-');
}

function summary({ frames, bytes, first, last }: Activity): Markup {
  const seconds = first && last ? last.minus(first).toSeconds() : 0;
  const moment = (time: Time | undefined): string =>
    time ? clockText(time.seconds, { utc: true, date: 'calendar' }) : 'none';
  const facts = {
    Packets: grouped(frames),
    Size: sizeText(bytes),
    Duration: seconds < MINUTE ? `${seconds.toFixed(3)} seconds` : durationText(Math.round(seconds)),
    'Average rate': seconds > 0 ? `${sizeText(bytes / seconds)}/s` : 'none',
    'First packet (UTC)': moment(first),
    'Last packet (UTC)': moment(last),
  };
  return html`<dl>${Object.entries(facts).map(([name, value]) => html`<div><dt>${name}</dt><dd>${value}</dd></div>`)}</dl>`;
}

function cell(value: string | number, depth: number): Markup {
  if (typeof value === 'number') return html`<td class="number">${grouped(value)}</td>`;
  const text = '    '.repeat(Math.min(depth, MOST_INDENT)) + value;
  return value.length > SHORT_TEXT ? html`<td class="long">${text}</td>` : html`<td>${text}</td>`;
}

function table(headings: readonly string[], rows: readonly Row[]): Markup {
  // Sorting would tear a hierarchy apart.
  const label = (heading: string): Markup =>
    rows[0].depth === undefined ? html`<button>${heading}</button>` : html`${heading}`;
  const head = headings.map((heading, index) =>
    typeof rows[0].cells[index] === 'number'
      ? html`<th class="number">${label(heading)}</th>`
      : html`<th>${label(heading)}</th>`,
  );
  const body = rows.map(
    ({ cells, filter, depth = 0 }) =>
      html`<tr>${cells.map((value) => cell(value, depth))}<td><code tabindex="0">${filter}</code></td></tr>\n`,
  );
  return html`<div class="rows"><table><thead><tr>${head}<th>Display filter</th></tr></thead>\n<tbody>${body}</tbody></table></div>`;
}

function sectionMarkup(section: Section): Markup {
  const { rows, total } = section.rows(MOST_ROWS);
  const content = total === 0 ? html`<p class="note">None in this capture.</p>` : table(section.headings, rows);
  const note = total > rows.length ? html`<p class="note">The first ${rows.length} of ${grouped(total)}.</p>` : '';
  return html`<section id="${anchorOf(section.title)}"><h2>${section.title}</h2>${content}${note}</section>\n`;
}

export function pageText(source: string, activity: Activity, sections: readonly Section[]): string {
  const name = source === '-' ? 'Standard input' : basename(source);
  return html`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src ${digest(STYLE)}; script-src ${digest(SCRIPT)}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${name}: capture report</title>
<style>${new Markup(STYLE)}</style>
</head>
<body>
<h1>${name}</h1>
<nav>${sections.map(({ title }) => html`<a href="#${anchorOf(title)}">${title}</a>`)}</nav>
${summary(activity)}
<section id="io-graph"><h2>I/O graph</h2>${graph(activity)}</section>
${sections.map(sectionMarkup)}<script>${new Markup(SCRIPT)}</script>
</body>
</html>
`.source;
}
