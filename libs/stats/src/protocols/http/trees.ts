/** `-z http,tree`, `http_req,tree` and `http_srv,tree`. */
import { countEach, topicTree } from '../../shared/topic-tree.ts';
import type { Statistic } from '../../statistic.ts';
import { isKnownStatus, plainMethod, watchHttp } from './messages.ts';

const CLASSES = ['1xx: Informational', '2xx: Success', '3xx: Redirection', '4xx: Client Error', '5xx: Server Error'];
const BROKEN = '???: broken';
const FIRST_SUCCESS = 101;
const FIRST_ERROR = 400;

export const httpPackets: Statistic = topicTree('http', 'HTTP/Packet Counter', (root, host) => {
  const total = root.child('Total HTTP Packets');
  const [requests, responses, others] = ['HTTP Request Packets', 'HTTP Response Packets', 'Other HTTP Packets'].map(
    (name) => total.child(name),
  );
  for (const name of [BROKEN, ...CLASSES]) responses.child(name);
  return countEach(watchHttp(host, 'method', 'status', 'statusName'), ({ method, status, statusName }) => {
    total.tick();
    if (Number(status) > 0) {
      const name = isKnownStatus(statusName) ? statusName : `Unknown (${status})`;
      responses.tickPath(CLASSES[Math.floor(Number(status) / 100) - 1] ?? BROKEN, `${status} ${name}`);
    } else if (method) {
      requests.tickPath(plainMethod(method));
    } else {
      others.tick();
    }
  });
});

export const httpRequests: Statistic = topicTree('http_req', 'HTTP/Requests', (root, host) => {
  const requests = root.child('HTTP Requests by HTTP Host');
  return countEach(watchHttp(host, 'method', 'host', 'uri'), ({ method, host: name, uri = '' }) => {
    if (method) requests.tickPath(...(name === undefined ? [] : [name, uri]));
  });
});

export const httpServers: Statistic = topicTree('http_srv', 'HTTP/Load Distribution', (root, host) => {
  const requests = root.child('HTTP Requests by Server');
  const byAddress = requests.child('HTTP Requests by Server Address');
  const byHost = requests.child('HTTP Requests by HTTP Host');
  const responses = root.child('HTTP Responses by Server Address');
  return countEach(watchHttp(host, 'method', 'host', 'status'), ({ method, host: name, status }, { src, dst }) => {
    const code = Number(status);
    if (method) {
      requests.tick();
      byAddress.tickPath(`${dst}`, ...(name === undefined ? [] : [name]));
      byHost.tickPath(...(name === undefined ? [] : [name, `${dst}`]));
    } else if (code > 0) {
      responses.tickPath(`${src}`, code >= FIRST_SUCCESS && code < FIRST_ERROR ? 'OK' : 'KO');
    }
  });
});
