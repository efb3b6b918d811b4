export { rtcp } from './rtcp/rtcp.ts';
export { rtpevent } from './rtp/events.ts';
export { rtp } from './rtp/rtp.ts';
export { rtsp } from './rtsp.ts';
export { sdp } from './sdp/sdp.ts';
export { sip, sipfrag } from './sip/sip.ts';
export { skinny } from './skinny.ts';
export { classicStun } from './stun/classic.ts';
export { stun } from './stun/stun.ts';
