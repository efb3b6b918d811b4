export { dnp3 } from './dnp3/dnp3.ts';
export { modbus, modbusTcp, modbusUdp } from './modbus/modbus.ts';
export { mqtt } from './mqtt/mqtt.ts';
export { profinetController, profinetDevice } from './profinet/profinet.ts';
