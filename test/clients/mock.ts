import { createServer } from 'node:http';
import { json } from 'node:stream/consumers';

/** Thrown by a model's script, it becomes the service's error response. */
export class Refusal extends Error {
  constructor(status, body) {
    super(`HTTP ${status}`);
    Object.assign(this, { status, body });
  }
}

/** A model on loopback. `respond` gets each request's path and JSON, and returns server-sent events or an object. */
export async function mockModel(respond) {
  const failures = [];
  const server = createServer(async (request, response) => {
    try {
      const reply = request.method === 'POST' ? await respond(request.url, await json(request)) : undefined;
      if (!reply) return response.writeHead(404).end();
      if (!Array.isArray(reply))
        return response.writeHead(200, { 'content-type': 'application/json' }).end(JSON.stringify(reply));
      const frames = reply.map(
        (event) => `${event.type ? `event: ${event.type}\n` : ''}data: ${JSON.stringify(event)}\n\n`,
      );
      response.writeHead(200, { 'content-type': 'text/event-stream' }).end(frames.join(''));
    } catch (error) {
      if (error instanceof Refusal)
        return response.writeHead(error.status, { 'content-type': 'application/json' }).end(JSON.stringify(error.body));
      failures.push(error);
      response.writeHead(400).end();
    }
  });
  await new Promise((listening) => server.listen(0, '127.0.0.1', listening));
  return {
    url: `http://127.0.0.1:${server.address().port}`,
    close() {
      server.closeAllConnections();
      server.close();
      if (failures.length) throw failures[0];
    },
  };
}

/** Every string in a request, since clients move injected text between roles and blocks. */
export function textOf(value) {
  if (typeof value === 'string') return value;
  return value && typeof value === 'object' ? Object.values(value).map(textOf).join('\n') : '';
}
