export const TcpFlag = { fin: 0x01, syn: 0x02, ack: 0x10 } as const;
