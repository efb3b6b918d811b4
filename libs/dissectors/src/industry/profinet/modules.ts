/** The blocks that list the modules of a device. */
import { type Field, hex, type Reader } from '@dorsal/epan';
import { DIRECTIONS, f, MODULE_STATES } from './fields.ts';

const INPUT_AND_OUTPUT = 3;

/** Reads a number, and then as many entries, each beneath `head`. Returns the number. */
export function repeat(r: Reader, number: Field<number>, head: Field, readEntry: () => void): number {
  const entries = r.read(number);
  for (let left = entries; left > 0; left--) {
    r.open(head);
    readEntry();
    r.close();
  }
  return entries;
}

function readDataDescription(r: Reader): void {
  r.open(f.data_description_tree);
  const [direction, length] = [r.read(f.data_description), r.read(f.submodule_data_length)];
  const [consumer, provider] = [r.read(f.length_iocs), r.read(f.length_iops)];
  r.close()?.append(
    `: ${DIRECTIONS[direction] ?? hex(direction)}, SubmoduleDataLength: ${length}, LengthIOCS: ${consumer}, u8LengthIOPS: ${provider}`,
  );
}

function readExpectedSubmodule(r: Reader): void {
  const [subslot, ident] = [r.read(f.subslot_nr), r.read(f.submodule_ident_number)];
  const properties = r.read(f.submodule_properties);
  readDataDescription(r);
  if ((properties & INPUT_AND_OUTPUT) === INPUT_AND_OUTPUT) readDataDescription(r);
  r.parent?.append(`: Subslot:${hex(subslot)}, Ident:${hex(ident)} Properties:${hex(properties)}`);
}

export function readExpectedModules(r: Reader): void {
  let submodules = 0;
  const apis = repeat(r, f.number_of_apis, f.api_tree, () => {
    const [api, slot] = [r.read(f.api), r.read(f.slot_nr)];
    const [ident, properties] = [r.read(f.module_ident_number), r.read(f.module_properties)];
    const own = repeat(r, f.number_of_submodules, f.submodule_tree, () => readExpectedSubmodule(r));
    r.parent?.append(
      `: ${api}, Slot:${hex(slot)}, IdentNumber:${hex(ident)} Properties:${hex(properties)} Submodules:${own}`,
    );
    submodules += own;
  });
  r.parent?.append(`: APIs:${apis}, Submodules:${submodules}`);
}

function readModule(r: Reader): void {
  const [slot, ident] = [r.read(f.slot_nr), r.read(f.module_ident_number)];
  const submodules = repeat(r, f.number_of_submodules, f.subslot, () => {
    const [subslot, subIdent] = [r.read(f.subslot_nr), r.read(f.submodule_ident_number)];
    r.parent?.append(`: Number:${hex(subslot)}, Ident:${hex(subIdent)}`);
  });
  r.parent?.append(`: Slot:${slot}, Ident:${hex(ident)} Submodules:${submodules}`);
}

/** The modules that hold identification and maintenance records. */
export function readFilterData(r: Reader): void {
  for (let left = r.read(f.number_of_apis); left > 0; left--) {
    r.show(f.api);
    repeat(r, f.number_of_modules, f.subslot, () => readModule(r));
  }
}

const DETAILED_STATE = 0x8000;
const STATE_PARTS = (
  [
    'format_indicator',
    'ident_info',
    'ar_info',
    'fault',
    'maintenance_demanded',
    'maintenance_required',
    'advice',
    'add_info',
  ] as const
).map((name) => f[`submodule_state.${name}`]);

function readSubmoduleState(r: Reader): void {
  const [subslot, ident, state] = [r.read(f.subslot_nr), r.read(f.submodule_ident_number), r.u16At()];
  r.open(f.submodule_state, 2);
  if (state & DETAILED_STATE) r.showBits(...STATE_PARTS);
  else r.showBits(f['submodule_state.format_indicator'], f['submodule_state.detail']);
  r.close();
  r.parent?.append(`: Subslot ${hex(subslot)}, IdentNumber: ${hex(ident)}, State: ${hex(state)}`);
}

/** The modules that are not as the controller expected. */
export function readDifferences(r: Reader): void {
  let [allModules, allSubmodules] = [0, 0];
  const apis = repeat(r, f.number_of_apis, f.api_tree, () => {
    const api = r.read(f.api);
    const modules = repeat(r, f.number_of_modules, f.module_tree, () => {
      const [slot, ident, state] = [r.read(f.slot_nr), r.read(f.module_ident_number), r.read(f.module_state)];
      const submodules = repeat(r, f.number_of_submodules, f.submodule_tree, () => readSubmoduleState(r));
      r.parent?.append(
        `: Slot ${hex(slot)}, Ident: ${hex(ident)} State: ${MODULE_STATES[state] ?? `(${hex(state)})`} Submodules: ${submodules}`,
      );
      allSubmodules += submodules;
    });
    r.parent?.append(`: ${api}, Modules: ${modules}`);
    allModules += modules;
  });
  r.parent?.append(`: APIs:${apis}, Modules:${allModules}, Submodules:${allSubmodules}`);
}
