/** The report's I/O graph, as SVG. */
import { sizeText } from '../shared/text.ts';
import type { Activity, Bar } from './activity.ts';
import { grouped, html, type Markup } from './html.ts';

const WIDTH = 1100;
const HEIGHT = 130;
const LEFT = 76;
const TOP = 8;
const AXIS = 22;
const RIGHT = 30;
const TIME_TICKS = 8;

/** The least of 1, 2, 5, 10, 20 and so on that is at least `value`. */
function roundUp(value: number): number {
  const power = 10 ** Math.floor(Math.log10(Math.max(value, 1)));
  return ([1, 2, 5].find((step) => step * power >= value) ?? 10) * power;
}

function chart({ bars, barWidth }: Activity, measure: keyof Bar, axisText: (value: number) => string): Markup {
  const top = 2 * roundUp(Math.max(...bars.map((bar) => bar[measure])) / 2);
  const step = (WIDTH - LEFT - RIGHT) / bars.length;
  const x = (index: number): string => (LEFT + index * step).toFixed(1);
  const y = (value: number): number => TOP + HEIGHT - (HEIGHT * value) / top;
  const seconds = (index: number): number => (index * barWidth) / 1000;
  const levels = [0, top / 2, top].map(
    (value) => html`<line x1="${LEFT}" x2="${WIDTH - RIGHT}" y1="${y(value)}" y2="${y(value)}"/>
<text x="${LEFT - 8}" y="${y(value) + 4}" text-anchor="end">${axisText(value)}</text>`,
  );
  const every = roundUp(bars.length / TIME_TICKS);
  const ticks = Array.from({ length: Math.floor(bars.length / every) + 1 }, (_, tick) => tick * every).map(
    (index) =>
      html`<text x="${x(index)}" y="${TOP + HEIGHT + AXIS - 5}" text-anchor="middle">${grouped(seconds(index))} s</text>`,
  );
  const columns = bars.flatMap((bar, index) => {
    const filter = `frame.time_relative >= ${seconds(index)} && frame.time_relative < ${seconds(index + 1)}`;
    const height = Math.max(1, y(0) - y(bar[measure]));
    return bar.frames === 0
      ? []
      : html`<rect x="${x(index)}" y="${(y(0) - height).toFixed(1)}" width="${(step * 0.85).toFixed(1)}" height="${height.toFixed(1)}">
<title>${grouped(bar.frames)} packets, ${sizeText(bar.bytes)}: ${filter}</title></rect>`;
  });
  const caption = `${measure === 'frames' ? 'Packets' : 'Bytes'} in each ${grouped(seconds(1))} s`;
  return html`<figure><figcaption>${caption}</figcaption>
<svg class="${measure}" viewBox="0 0 ${WIDTH} ${TOP + HEIGHT + AXIS}" role="img" aria-label="${caption}">${levels}${ticks}${columns}</svg></figure>`;
}

export function graph(activity: Activity): Markup {
  if (activity.bars.length === 0) return html`<p class="note">No packet has a time.</p>`;
  return html`${chart(activity, 'frames', grouped)}${chart(activity, 'bytes', sizeText)}`;
}
