export { eap, eapOverLan } from './eap/eap.ts';
export { eapol } from './eap/eapol.ts';
export { ppi } from './radio/ppi.ts';
export { avs, prism } from './radio/prism.ts';
export { wlanRadio } from './radio/radio.ts';
export { radiotap } from './radio/radiotap.ts';
export { wlan } from './wlan/wlan.ts';
