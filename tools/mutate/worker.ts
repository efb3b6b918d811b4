/** The process in which mutants run, since one may exhaust its memory or never return. */
import type { Copy } from './bundle.ts';
import { Judge, type Verdict } from './judge.ts';
import { Suite } from './suite.ts';
import { type Survey, survey } from './survey.ts';
import { Switches } from './switches.ts';

export interface Order extends Copy {
  /** The first mutant to judge. */
  readonly from: number;
  readonly patience: number;
  /** Made by the first worker. */
  readonly survey: Survey | undefined;
}

export type News = { readonly survey: Survey } | { readonly verdict: Verdict };

const tell = (news: News): Promise<unknown> => new Promise((resolve) => process.send?.(news, resolve));

process.once('message', async (order: Order) => {
  const { code, mutants, from, patience } = order;
  const switches = new Switches();
  const newSuite = Suite.of(code, switches);
  const surveyed = order.survey ?? (await survey(newSuite, switches, mutants.length));
  if (!order.survey) await tell({ survey: surveyed });
  const judge = new Judge({ mutants, survey: surveyed, patience, switches, newSuite });
  for (let id = from; id < mutants.length; id++) await tell({ verdict: await judge.judge(id) });
  await judge.close();
  process.exit(0);
});
