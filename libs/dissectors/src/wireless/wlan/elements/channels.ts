/** The elements that describe channels, and changes of them. */
import { fields, u8, u16 } from '@dorsal/epan';
import { type Kinds, repeated } from '../../../shared/steps.ts';
import { told } from '../../attributes.ts';
import { bitfield, hexadecimal, reserved } from '../../subfields.ts';

export const CHANNEL_WIDTHS = ['20MHz', '40MHZ', '80MHz', '160MHz or 80MHz+80MHz'];
const SWITCHED = 'the channel switch has been completed';

export const extendedSwitch = bitfield(
  'wlan.fixed.extchansw',
  'Extended Channel Switch Announcement',
  4,
  {
    switchmode: hexadecimal(8, 'Channel Switch Mode', [
      `Frames may be transmitted before ${SWITCHED}`,
      `No more frames are to be transmitted until ${SWITCHED}`,
    ]),
    'new.opeclass': hexadecimal(8, 'New Operating Class'),
    'new.channumber': hexadecimal(8, 'New Channel Number'),
    'wlan.extchansw.switchcount': hexadecimal(8, 'Channel Switch Count'),
  },
  { summary: 'set' },
);

const f = fields('wlan', {
  extendedSwitch,
  secchanoffset: u8('Secondary Channel Offset', {
    base: 'hex',
    labels: ['No Secondary Channel', 'Above Primary Channel', 'Reserved', 'Below Primary Channel'],
  }),
  'ap_channel_report.operating_class': u8('Operating Class'),
  'ap_channel_report.channel_list': u8('Channel List'),
  mode: bitfield(
    'wlan.operat_notification_mode',
    'Operating Mode Notification',
    1,
    {
      channelwidth: hexadecimal(2, 'Channel Width', CHANNEL_WIDTHS),
      reserved: reserved(2),
      rxnss: hexadecimal(3, 'Rx NSS', (more) => `${more + 1}Nss`),
      rxnsstype: hexadecimal(1, 'Rx NSS Type'),
    },
    { prefix: 'wlan.operat_mode_field' },
  ),
});

const quiet = fields('wlan.quiet', {
  count: u8('Count'),
  period: u8('Period'),
  duration: u16('Duration'),
  offset: u16('Offset'),
});

const wide = fields('wlan.wide_bw', {
  new_channel_width: u8('New Channel Width', {
    base: 'hex',
    labels: ['20MHz or 40MHz', '80MHZ', '160MHz', '80MHz+80MHz'],
  }),
  new_channel_center_freq_segment0: u8('New Channel Center Frequency Segment 0', { base: 'hex_dec' }),
  new_channel_center_freq_segment1: u8('New Channel Center Frequency Segment 1', { base: 'hex_dec' }),
});

const load = fields('wlan.ext_bss', {
  mu_mimo_capable_sta_count: u16('MU-MIMO Capable STA Count'),
  ss_underutilization: u8('Spatial Stream Underutilization', { base: 'hex' }),
  ...Object.fromEntries(
    [20, 40, 80].map((width) => [
      `observable_sec_${width}mhz_utilization`,
      u8(`Observable Secondary ${width}MHz Utilization`, { base: 'hex' }),
    ]),
  ),
});

export const CHANNEL_ELEMENTS: Kinds = {
  40: ['Quiet', ...Object.values(quiet).map((field) => told(field, ` ${field.title}: `))],
  51: [
    'AP Channel Report',
    told(f['ap_channel_report.operating_class'], ': Operating Class ', ', Channel List :'),
    repeated(told(f['ap_channel_report.channel_list'], ' ', ',')),
  ],
  60: ['Extended Channel Switch Announcement', extendedSwitch],
  62: ['Secondary Channel Offset (802.11n D1.10)', f.secchanoffset],
  193: ['Extended BSS Load', ...Object.values(load)],
  194: ['Wide Bandwidth Channel Switch', ...Object.values(wide)],
  199: ['Operating Mode Notification', f.mode],
};

export const channelFields = [f, quiet, wide, load];
