import { char, ether, type Field, fields, guid, type Labels, none, string, u8, u16, u32 } from '@dorsal/epan';
import { numbered } from '../../shared/steps.ts';

export const OPERATIONS = ['Connect', 'Release', 'Read', 'Write', 'Control', 'Read Implicit'];
export const MULTIPLE_WRITE = 0xe040;

export const AR_TYPES: Readonly<Record<number, string>> = {
  1: 'IO Controller AR',
  3: 'IOCARCIR',
  6: 'IO Supervisor AR / DeviceAccess AR',
  16: 'IO Controller AR (RT_CLASS_3)',
  32: 'IO Controller AR (sysred/CiR)',
};
export const CR_TYPES = ['reserved', 'Input CR', 'Output CR', 'Multicast Provider CR', 'Multicast Consumer CR'];
export const ALARM_CR_TYPES = ['reserved', 'Alarm CR'];
export const DIRECTIONS = ['reserved', 'Input', 'Output', 'reserved'];
export const ERROR_CODES: Readonly<Record<number, string>> = {
  0: 'OK',
  129: 'PNIO',
  207: 'RTA error',
  ...numbered(0xda, 'AlarmAck', 'IODConnectRes', 'IODReleaseRes', 'IODControlRes', 'IODReadRes', 'IODWriteRes'),
};
export const ERROR_DECODES: Readonly<Record<number, string>> = { 0: 'OK', 128: 'PNIORW', 129: 'PNIO' };

const ofClass = (kind: string, ...causes: string[]): string[] => causes.map((cause) => `${kind}: ${cause}`);

export const RECORD_ERRORS: Readonly<Record<number, string>> = {
  ...numbered(0xa0, ...ofClass('application', 'read error', 'write error', 'module failure')),
  ...numbered(0xa7, ...ofClass('application', 'busy', 'version conflict', 'feature not supported')),
  ...numbered(
    0xb0,
    ...ofClass('access', 'invalid index', 'write length error', 'invalid slot/subslot', 'type conflict'),
  ),
  ...numbered(0xb4, ...ofClass('access', 'invalid area', 'state conflict', 'access denied', 'invalid range')),
  ...numbered(0xb8, ...ofClass('access', 'invalid parameter', 'invalid type', 'backup')),
  ...numbered(0xc0, ...ofClass('resource', 'read constrain conflict', 'write constrain conflict')),
  ...numbered(0xc2, ...ofClass('resource', 'resource busy', 'resource unavailable')),
};
export const MODULE_STATES = ['no module', 'wrong module', 'proper module', 'substitute'];

const ofSubslot = (...names: string[]): string[] => names.map((name) => `${name} for one subslot`);
const ofRelation = (...names: string[]): string[] => names.map((name) => `${name} for one AR`);

export const INDEXES: Readonly<Record<number, string>> = {
  ...numbered(0x8028, ...ofSubslot('RecordInputDataObjectElement', 'RecordOutputDataObjectElement')),
  ...numbered(0x802a, ...ofSubslot('PDPortDataReal', 'PDPortDataCheck')),
  ...numbered(0x802f, ...ofSubslot('PDPortDataAdjust')),
  ...numbered(0x8050, ...ofSubslot('PDInterfaceMrpDataReal', 'PDInterfaceMrpDataCheck', 'PDInterfaceMrpDataAdjust')),
  ...numbered(0x8053, ...ofSubslot('PDPortMrpDataAdjust', 'PDPortMrpDataReal')),
  ...numbered(0xaff0, 'I&M0', 'I&M1', 'I&M2', 'I&M3', 'I&M4', 'I&M5'),
  ...numbered(0xe000, ...ofRelation('ExpectedIdentificationData', 'RealIdentificationData', 'ModuleDiffBlock')),
  ...numbered(0xe00a, ...ofRelation('Diagnosis in channel coding', 'Diagnosis in all codings')),
  ...numbered(MULTIPLE_WRITE, 'MultipleWrite', 'ApplicationReadyBlock'),
  ...numbered(0xf820, 'ARData', 'APIData'),
  ...numbered(0xf840, 'I&M0FilterData', 'PDRealData', 'PDExpectedData'),
};

const HEX = { base: 'hex' } as const;
const BOTH = { base: 'dec_hex' } as const;
const part = (title: string, mask: number, labels?: Labels): Field<number> => u32(title, { ...HEX, mask, labels });
const shortPart = (title: string, mask: number, labels?: Labels): Field<number> => u16(title, { ...HEX, mask, labels });
const readiness = (what: string): string[] =>
  ['Wait for explicit', 'Implicit'].map((how) => `${how} ControlCommand.ReadyFor${what}`);
const condition = (title: string, mask: number): Field<number> =>
  shortPart(title, mask, [`No ${title} available`, `${title} available`]);
const EXPECTED = ['Expected', 'Zero'];

const relationFields = {
  artype_req: string('ARType'),
  ar_type: u16('ARType', { ...HEX, labels: AR_TYPES }),
  ar_uuid: guid('ARUUID'),
  session_key: u16('SessionKey'),
  cminitiator_mac_add: ether('CMInitiatorMacAdd'),
  cminitiator_uuid: guid('CMInitiatorObjectUUID'),
  ar_properties: u32('ARProperties', {
    ...HEX,
    bits: {
      'ar_properties.pull_module_alarm_allowed': part('PullModuleAlarmAllowed', 0x80000000, [
        'AlarmType(=Pull) shall signal pulling of submodule and module',
        'AlarmType(=Pull) shall signal pulling of submodule',
      ]),
      'ar_properties.StartupMode': part('StartupMode', 0x40000000, ['Legacy', 'Advanced']),
      'ar_properties.combined_object_container': part('CombinedObjectContainer', 0x20000000, [
        'CombinedObjectContainer not used',
        'Usage of CombinedObjectContainer required',
      ]),
      'ar_properties.time_aware_system': part('TimeAwareSystem', 0x10000000, ['NonTimeAware', 'TimeAware']),
      'ar_properties.reserved': part('Reserved', 0x0ffff000),
      'ar_properties.acknowledge_companion_ar': part('AcknowledgeCompanionAR', 0x800, [
        'No companion AR or no acknowledge for the companion AR required',
        'Companion AR with acknowledge',
      ]),
      'ar_properties.companion_ar': part('CompanionAR', 0x600, [
        'Single AR',
        'First AR of a companion pair and a companion AR shall follow',
        'Companion AR',
        'Reserved',
      ]),
      'ar_properties.device_access': part('DeviceAccess', 0x100, [
        'Only the submodules from the ExpectedSubmoduleBlock are accessible',
        'Submodule access is controlled by IO device application',
      ]),
      'ar_properties.reserved_1': part('Reserved_1', 0xe0),
      'ar_properties.parameterization_server': part('ParameterizationServer', 0x10, [
        'External PrmServer',
        'CM Initiator',
      ]),
      'ar_properties.supervisor_takeover_allowed': part('SupervisorTakeoverAllowed', 0x08, ['not allowed', 'allowed']),
      'ar_properties.state': part('State', 0x07, ['Reserved', 'Active']),
    },
  }),
  cminitiator_activitytimeoutfactor: u16('CMInitiatorActivityTimeoutFactor'),
  cminitiator_udprtport: u16('CMInitiatorUDPRTPort', HEX),
  station_name_length: u16('StationNameLength', BOTH),
  cminitiator_station_name: string('CMInitiatorStationName'),
  cmresponder_macadd: ether('CMResponderMacAdd'),
  cmresponder_udprtport: u16('CMResponderUDPRTPort', HEX),
  iocr_type: u16('IOCRType', { ...HEX, labels: CR_TYPES }),
  iocr_reference: u16('IOCRReference', HEX),
  lt: u16('LT', HEX),
  iocr_properties: u32('IOCRProperties', {
    ...HEX,
    bits: {
      'iocr_properties.full_subframe_structure': part('FullSubFrameStructure', 0x80000000),
      'iocr_properties.distributed_subframe_watchdog': part('DistributedSubFrameWatchDog', 0x40000000),
      'iocr_properties.fast_forwarding_mac_adr': part('FastForwardingMACAdr', 0x20000000),
      'iocr_properties.reserved3': part('Reserved3', 0x0f000000),
      'iocr_properties.reserved2': part('Reserved2', 0x00fff000),
      'iocr_properties.media_redundancy': part('MediaRedundancy', 0x800, [
        'No media redundant frame transfer',
        'Media redundant frame transfer',
      ]),
      'iocr_properties.reserved1': part('Reserved1', 0xff0),
      'iocr_properties.rtclass': part('RTClass', 0x0f, [
        'reserved',
        'RT_CLASS_1',
        'RT_CLASS_2',
        'RT_CLASS_3',
        'RT_CLASS_UDP',
      ]),
    },
  }),
  data_length: u16('DataLength', BOTH),
  frame_id: u16('FrameID', HEX),
  send_clock_factor: u16('SendClockFactor'),
  reduction_ratio: u16('ReductionRatio'),
  phase: u16('Phase', BOTH),
  sequence: u16('Sequence'),
  frame_send_offset: u32('FrameSendOffset', BOTH),
  watchdog_factor: u16('WatchdogFactor'),
  data_hold_factor: u16('DataHoldFactor'),
  iocr_tag_header: u16('IOCRTagHeader', HEX),
  iocr_multicast_mac_add: ether('IOCRMulticastMACAdd'),
  number_of_io_data_objects: u16('NumberOfIODataObjects'),
  io_data_object: none('IODataObject'),
  'io_data_object.frame_offset': u16('IODataObjectFrameOffset', BOTH),
  number_of_iocs: u16('NumberOfIOCS'),
  io_cs: none('IOCS'),
  iocs_frame_offset: u16('IOCSFrameOffset', BOTH),
  alarmcr_type: u16('AlarmCRType', { ...HEX, labels: ALARM_CR_TYPES }),
  alarmcr_properties: u32('AlarmCRProperties', {
    ...HEX,
    bits: {
      'alarmcr_properties.reserved': part('Reserved', 0xfffffffc),
      'alarmcr_properties.transport': part('Transport', 0x02, ['RTA_CLASS_1', 'RTA_CLASS_UDP']),
      'alarmcr_properties.priority': part('priority', 0x01, ['user priority (default)', 'use only low priority']),
    },
  }),
  rta_timeoutfactor: u16('RTATimeoutFactor'),
  rta_retries: u16('RTARetries'),
  localalarmref: u16('LocalAlarmReference', HEX),
  maxalarmdatalength: u16('MaxAlarmDataLength', BOTH),
  alarmcr_tagheaderhigh: u16('AlarmCRTagHeaderHigh', HEX),
  alarmcr_tagheaderlow: u16('AlarmCRTagHeaderLow', HEX),
  reserved16: u16('Reserved', HEX),
  control_command: u16('ControlCommand', {
    ...HEX,
    bits: {
      'control_command.prmend': u16('PrmEnd', { mask: 0x01 }),
      'control_command.applready': u16('ApplicationReady', { mask: 0x02 }),
      'control_command.release': u16('Release', { mask: 0x04 }),
      'control_command.done': u16('Done', { mask: 0x08 }),
      'control_command.ready_for_companion': u16('ReadyForCompanion', { mask: 0x10 }),
      'control_command.ready_for_rt_class3': u16('ReadyForRT Class 3', { mask: 0x20 }),
      'control_command.prmbegin': u16('PrmBegin', { mask: 0x40, labels: ['No PrmBegin'] }),
    },
  }),
  'control_block_properties.appl_ready': u16('ControlBlockProperties', {
    ...HEX,
    bits: {
      'control_block_properties.appl_ready_bit0': shortPart('ApplicationReady.Bit0', 0x01, readiness('Companion')),
      'control_block_properties.appl_ready_bit1': shortPart('ApplicationReady.Bit1', 0x02, readiness('RT_CLASS_3')),
      'control_block_properties.appl_ready_otherbits': shortPart('ApplicationReady.Bit2-15(reserved)', 0xfffc),
    },
  }),
  control_block_properties: u16('ControlBlockProperties', { ...HEX, labels: ['Reserved'] }),
};

const moduleFields = {
  number_of_apis: u16('NumberOfAPIs'),
  api_tree: none('API'),
  api: u32('API', HEX),
  slot_nr: u16('SlotNumber', HEX),
  subslot: none('Subslot'),
  subslot_nr: u16('SubslotNumber', HEX),
  number_of_modules: u16('NumberOfModules', HEX),
  module_ident_number: u32('ModuleIdentNumber', HEX),
  module_properties: u16('ModuleProperties', HEX),
  number_of_submodules: u16('NumberOfSubmodules'),
  submodule_tree: none('Submodule'),
  submodule_ident_number: u32('SubmoduleIdentNumber', HEX),
  submodule_properties: u16('SubmoduleProperties', {
    ...HEX,
    bits: {
      'submodule_properties.reserved': shortPart('Reserved', 0xffc0),
      'submodule_properties.discard_ioxs': shortPart('DiscardIOXS', 0x20, EXPECTED),
      'submodule_properties.reduce_output_submodule_data_length': shortPart(
        'ReduceOutputSubmoduleDataLength',
        0x10,
        EXPECTED,
      ),
      'submodule_properties.reduce_input_submodule_data_length': shortPart(
        'ReduceInputSubmoduleDataLength',
        0x08,
        EXPECTED,
      ),
      'submodule_properties.shared_input': shortPart('SharedInput', 0x04, ['IO controller', 'IO controller shared']),
      'submodule_properties.type': shortPart('Type', 0x03, [
        'no input and no output data',
        'input data',
        'output data',
        'input and output data',
      ]),
    },
  }),
  module_tree: none('Module'),
  module_state: u16('ModuleState', { ...HEX, labels: MODULE_STATES }),
  submodule_state: u16('SubmoduleState', HEX),
  'submodule_state.format_indicator': shortPart('FormatIndicator', 0x8000, [
    'Coding uses Detail',
    'Coding uses .IdentInfo, ...',
  ]),
  'submodule_state.ident_info': shortPart('IdentInfo', 0x7800, [
    'OK',
    'Substitute (SU)',
    'Wrong (WR)',
    'NoSubmodule (NO)',
  ]),
  'submodule_state.ar_info': shortPart('ARInfo', 0x0780, [
    'Own',
    'ApplicationReadyPending (ARP)',
    'Superordinated Locked (SO)',
    'Locked By IO Controller (IOC)',
    'Locked By IO Supervisor (IOS)',
  ]),
  'submodule_state.fault': condition('Fault', 0x40),
  'submodule_state.maintenance_demanded': condition('MaintenanceDemanded', 0x20),
  'submodule_state.maintenance_required': condition('MaintenanceRequired', 0x10),
  'submodule_state.advice': condition('Advice', 0x08),
  'submodule_state.add_info': shortPart('AddInfo', 0x07, ['None', 'Takeover not allowed']),
  'submodule_state.detail': shortPart('Detail', 0x7fff, {
    ...numbered(0, 'no submodule', 'wrong submodule', 'locked by IO controller'),
    4: 'application ready pending',
    7: 'Substitute',
  }),
  data_description_tree: none('DataDescription'),
  data_description: u16('DataDescription', { ...HEX, labels: DIRECTIONS }),
  submodule_data_length: u16('SubmoduleDataLength'),
  length_iocs: u8('LengthIOCS'),
  length_iops: u8('LengthIOPS'),
};

const recordFields = {
  seq_number: u16('SeqNumber'),
  index: u16('Index', { ...HEX, labels: INDEXES }),
  record_data_length: u32('RecordDataLength', BOTH),
  target_ar_uuid: guid('TargetARUUID'),
  add_val1: u16('AdditionalValue1'),
  add_val2: u16('AdditionalValue2'),
  mrp_domain_uuid: guid('MRP_DomainUUID'),
  mrp_role: u16('MRP_Role', {
    ...HEX,
    labels: ['Media Redundancy disabled', 'Media Redundancy Client', 'Media Redundancy Manager'],
  }),
  mrp_length_domain_name: u16('MRP_LengthDomainName', BOTH),
  mrp_domain_name: string('MRP_DomainName'),
  mrp_check: u32('MRP_Check', HEX),
  'mrp_check.mrm': part('MRP_Check.MediaRedundancyManager', 0x01, [
    'Disable MediaRedundancyManager diagnosis',
    'Enable MediaRedundancyManager diagnosis',
  ]),
  'mrp_check.domainUUID': part('MRP_Check.MRP_DomainUUID', 0x02, [
    'Disable the check of the MRP_DomainUUID',
    'Enable the check of the MRP_DomainUUID',
  ]),
  mrp_check_reserved_1: part('MRP_Check.reserved_1', 0x00fffffc),
  mrp_check_reserved_2: part('MRP_Check.reserved_2', 0xff000000),
  vendor_id_high: u8('VendorIDHigh', HEX),
  vendor_id_low: u8('VendorIDLow', HEX),
  order_id: string('OrderID', { size: 20 }),
  im_serial_number: string('IMSerialNumber', { size: 16 }),
  im_hardware_revision: u16('IMHardwareRevision', HEX),
  im_revision_prefix: char('IMRevisionPrefix'),
  im_sw_revision_functional_enhancement: u8('IMSWRevisionFunctionalEnhancement', HEX),
  im_revision_bugfix: u8('IM_SWRevisionBugFix', HEX),
  im_sw_revision_internal_change: u8('IMSWRevisionInternalChange', HEX),
  im_revision_counter: u16('IMRevisionCounter', HEX),
  im_profile_id: u16('IMProfileID', HEX),
  im_profile_specific_type: u16('IMProfileSpecificType', HEX),
  im_version_major: u8('IMVersionMajor', HEX),
  im_version_minor: u8('IMVersionMinor', HEX),
  im_supported: u16('IM_Supported', HEX),
  im_tag_function: string('IM_Tag_Function', { size: 32 }),
  im_tag_location: string('IM_Tag_Location', { size: 22 }),
  im_date: string('IM_Date', { size: 16 }),
  im_descriptor: string('IM_Descriptor', { size: 54 }),
};

export const f = fields('pn_io', {
  opnum: u16('Operation', { labels: OPERATIONS }),
  args_max: u32('ArgsMaximum'),
  args_len: u32('ArgsLength', BOTH),
  array: none('Array'),
  array_max_count: u32('MaximumCount'),
  array_offset: u32('Offset', BOTH),
  array_act_count: u32('ActualCount'),
  status: none('Status'),
  error_code: u8('ErrorCode', { ...HEX, labels: ERROR_CODES }),
  error_decode: u8('ErrorDecode', { ...HEX, labels: ERROR_DECODES }),
  error_code1: u8('ErrorCode1', { labels: ['OK'], unknown: false }),
  error_code2: u8('ErrorCode2', { labels: ['OK'], unknown: false }),
  recordError: u8('ErrorCode1', { name: 'pn_io.error_code1', labels: RECORD_ERRORS }),
  recordDetail: u8('ErrorCode2 for PNIORW is user specified!', { name: 'pn_io.error_code2' }),
  block: none('Block'),
  block_header: none('BlockHeader'),
  block_length: u16('BlockLength', BOTH),
  block_version_high: u8('BlockVersionHigh'),
  block_version_low: u8('BlockVersionLow'),
  ...relationFields,
  ...moduleFields,
  ...recordFields,
  padding: string('Padding', { name: 'pn.padding' }),
  user_data: string('User Specified Data', { name: 'pn.user_data' }),
  undecoded: string('Undecoded Data', { name: 'pn.undecoded' }),
});
