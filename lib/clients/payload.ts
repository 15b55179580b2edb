/** A client's JSON, read without trusting its shape. */
export type Payload = Record<string, unknown>;

export function objectAt(payload: Payload, key: string): Payload {
  const value = payload[key];
  return value && typeof value === 'object' ? (value as Payload) : {};
}

export function textAt(payload: Payload, key: string): string | undefined {
  const value = payload[key];
  return typeof value === 'string' ? value : undefined;
}

export function listAt(payload: Payload, key: string): Payload[] {
  const value = payload[key];
  return Array.isArray(value) ? value.filter((item) => item && typeof item === 'object') : [];
}
