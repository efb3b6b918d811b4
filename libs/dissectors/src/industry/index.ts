export { modbus, modbusTcp, modbusUdp } from './modbus/modbus.ts';
export { mqtt } from './mqtt/mqtt.ts';
