import type { colorRules } from '@dorsal/config';
import { NO_SOURCE, type Session } from '@dorsal/epan';
import type { Listener } from './listener.ts';

/** With `--color`, adds the rule that a packet passes to its frame. Rules can only be tried once it is dissected. */
export function ruleFields(session: Session, findRule: ReturnType<typeof colorRules>): Listener {
  const [frame, name, filter] = ['frame', 'frame.coloring_rule.name', 'frame.coloring_rule.string'].map(
    (each) => session.registry.fieldsNamed(each)[0],
  );
  return {
    packet({ tree }) {
      const rule = tree.wanted[name.id] || tree.wanted[filter.id] ? findRule() : undefined;
      if (!rule) return;
      tree.parent = tree.root.child(frame) ?? tree.root;
      tree.add(name, rule.name, NO_SOURCE, 0, 0);
      tree.add(filter, rule.filter, NO_SOURCE, 0, 0);
    },
    finish() {},
  };
}
