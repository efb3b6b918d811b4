/** The blocks that set up and control an application relation (AR) between a controller and a device. */
import { Address, type Field, groupState, guidText, hex, type Packet, printable, type Reader } from '@dorsal/epan';
import { ALARM_CR_TYPES, AR_TYPES, CR_TYPES, f } from './fields.ts';
import { repeat } from './modules.ts';

const CrType = { input: 1, output: 2 } as const;
const COMMANDS = [
  'ParameterEnd',
  'ApplicationReady',
  'Release',
  'Done',
  'ReadyForCompanion',
  'ReadyForRT_CLASS_3',
  'PrmBegin',
];
const Command = { applicationReady: 0x02, done: 0x08 } as const;
const NO_DEVICE = new Address('ether', 0, 0, 0, 0);
const NO_ALARM_REFERENCE = 0xffff;

interface Relation {
  readonly uuid: Uint8Array;
  readonly controller: Address;
  device?: Address;
  controllerAlarm: number;
  deviceAlarm: number;
  inputFrame: number;
  outputFrame: number;
}

/** What the blocks of one call share. */
export interface Scope {
  readonly p: Packet;
  relation?: Relation;
}

/** By UUID. */
const relations = groupState('profinet relation', (): { latest?: Relation } => ({}), 400);

export function readRelationId(r: Reader, scope: Scope): void {
  scope.relation = relations.find(scope.p, guidText(r.read(f.ar_uuid)))?.latest ?? scope.relation;
}

export function showRelation(r: Reader, relation: Relation): void {
  const { uuid, controller, controllerAlarm, deviceAlarm, inputFrame, outputFrame } = relation;
  const device = relation.device ?? NO_DEVICE;
  r.group('', 0)
    ?.setLabel(
      `ARUUID:${guidText(uuid)} ContrMAC:${controller} ContrAlRef:${hex(controllerAlarm)} DevMAC:${device} ` +
        `DevAlRef:${hex(deviceAlarm)} InCR:${hex(inputFrame)} OutCR=${hex(outputFrame)}`,
    )
    .generated();
  r.add(f.ar_uuid, uuid)?.generated();
  r.add(f.cminitiator_mac_add, controller)?.generated();
  r.add(f.localalarmref, controllerAlarm)?.generated();
  r.add(f.cmresponder_macadd, device)?.generated();
  r.add(f.localalarmref, deviceAlarm)?.generated();
  r.add(f.frame_id, inputFrame)?.generated();
  r.add(f.frame_id, outputFrame)?.generated();
  r.close();
}

export function readRelationRequest(r: Reader, scope: Scope): void {
  const type = r.u16();
  const name = AR_TYPES[type] ?? 'reserved';
  r.add(f.artype_req, 'ARType', r.pos - 2, 2)?.setValueLabel(`(${hex(type, 4)}) ${name} `);
  const uuid = Uint8Array.from(r.read(f.ar_uuid));
  const session = r.read(f.session_key);
  const controller = r.read(f.cminitiator_mac_add);
  r.showAll(f.cminitiator_uuid, f.ar_properties, f.cminitiator_activitytimeoutfactor);
  const port = r.read(f.cminitiator_udprtport);
  const station = r.read(f.cminitiator_station_name, r.read(f.station_name_length));
  r.parent?.append(
    `: ${name}, Session:${session}, MAC:${controller}, Port:${hex(port)}, Station:${printable(station)}`,
  );
  scope.relation = {
    uuid,
    controller,
    controllerAlarm: NO_ALARM_REFERENCE,
    deviceAlarm: NO_ALARM_REFERENCE,
    inputFrame: 0,
    outputFrame: 0,
  };
  relations.at(scope.p, guidText(uuid)).latest = scope.relation;
}

export function readRelationResponse(r: Reader, scope: Scope): void {
  const type = r.read(f.ar_type);
  readRelationId(r, scope);
  const session = r.read(f.session_key);
  const device = r.read(f.cmresponder_macadd);
  const port = r.read(f.cmresponder_udprtport);
  r.parent?.append(`: ${AR_TYPES[type] ?? hex(type)}, Session:${session}, MAC:${device}, Port:${hex(port)}`);
  if (scope.relation) scope.relation.device = device;
}

function readFrameOffsets(r: Reader, number: Field<number>, head: Field, offsetField: Field<number>): number {
  return repeat(r, number, head, () => {
    const [slot, subslot, offset] = [r.read(f.slot_nr), r.read(f.subslot_nr), r.read(offsetField)];
    r.parent?.append(`: Slot: ${hex(slot)}, Subslot: ${hex(subslot)} FrameOffset: ${offset}`);
  });
}

export function readChannelRequest(r: Reader, { relation }: Scope): void {
  const [type, reference] = [r.read(f.iocr_type), r.read(f.iocr_reference)];
  r.showAll(f.lt, f.iocr_properties);
  const [length, frame, clock, ratio, phase] = [
    f.data_length,
    f.frame_id,
    f.send_clock_factor,
    f.reduction_ratio,
    f.phase,
  ].map((field) => r.read(field));
  r.showAll(f.sequence, f.frame_send_offset, f.watchdog_factor, f.data_hold_factor);
  r.showAll(f.iocr_tag_header, f.iocr_multicast_mac_add);
  const apis = repeat(r, f.number_of_apis, f.api_tree, () => {
    const api = r.read(f.api);
    const objects = readFrameOffsets(
      r,
      f.number_of_io_data_objects,
      f.io_data_object,
      f['io_data_object.frame_offset'],
    );
    const statuses = readFrameOffsets(r, f.number_of_iocs, f.io_cs, f.iocs_frame_offset);
    r.parent?.append(`: ${hex(api)}, NumberOfIODataObjects: ${objects} NumberOfIOCS: ${statuses}`);
  });
  r.parent?.append(
    `: ${CR_TYPES[type] ?? hex(type)}, Ref:${hex(reference)}, Len:${length}, FrameID:${hex(frame)}, ` +
      `Clock:${clock}, Ratio:${ratio}, Phase:${phase} APIs:${apis}`,
  );
  // The device chooses the identifier of the output frames.
  if (relation && type === CrType.input) relation.inputFrame = frame;
}

export function readChannelResponse(r: Reader, { relation }: Scope): void {
  const [type, reference, frame] = [r.read(f.iocr_type), r.read(f.iocr_reference), r.read(f.frame_id)];
  r.parent?.append(`: ${CR_TYPES[type] ?? hex(type)}, Ref:${hex(reference, 4)}, FrameID:${hex(frame, 4)}`);
  if (relation && type === CrType.input) relation.inputFrame = frame;
  if (relation && type === CrType.output) relation.outputFrame = frame;
}

export function readAlarmRequest(r: Reader, { relation }: Scope): void {
  const [type, ethertype] = [r.read(f.alarmcr_type), r.read(f.lt)];
  r.show(f.alarmcr_properties);
  const [factor, retries, reference] = [r.read(f.rta_timeoutfactor), r.read(f.rta_retries), r.read(f.localalarmref)];
  const [length, high, low] = [
    r.read(f.maxalarmdatalength),
    r.read(f.alarmcr_tagheaderhigh),
    r.read(f.alarmcr_tagheaderlow),
  ];
  r.parent?.append(
    `: ${ALARM_CR_TYPES[type] ?? hex(type)}, LT:${hex(ethertype)}, TFactor:${factor}, Retries:${retries}, ` +
      `Ref:${hex(reference)}, Len:${length} Tag:${hex(high)}/${hex(low)}`,
  );
  if (relation) relation.controllerAlarm = reference;
}

export function readAlarmResponse(r: Reader, { relation }: Scope): void {
  const [type, reference, length] = [r.read(f.alarmcr_type), r.read(f.localalarmref), r.read(f.maxalarmdatalength)];
  r.parent?.append(`: ${ALARM_CR_TYPES[type] ?? hex(type)}, Ref:${hex(reference, 4)}, MaxDataLen:${length}`);
  if (relation) relation.deviceAlarm = reference;
}

export function readControl(r: Reader, scope: Scope): void {
  r.show(f.reserved16);
  readRelationId(r, scope);
  const session = r.read(f.session_key);
  r.show(f.reserved16);
  const command = r.u16At();
  const names = COMMANDS.filter((_, bit) => command & (1 << bit)).join(', ');
  const isReady = command === Command.applicationReady;
  const commandItem = r.show(f.control_command);
  const properties = r.u16At();
  const propertiesItem = r.show(isReady ? f['control_block_properties.appl_ready'] : f.control_block_properties);
  (isReady ? propertiesItem : commandItem)?.append(names && `, ${names}`);
  r.parent?.append(
    `: Session:${session}, Command:${command === Command.done ? ',' : ''} ${names}, Properties:${hex(properties)}`,
  );
  scope.p.info?.append(`, Command: ${names}`);
}
