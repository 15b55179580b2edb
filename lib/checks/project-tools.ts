// What a project's files say about the tools that it is built with.
import { isObject, type JsonObject, parseJson } from '../files/json.ts';
import { textOf } from '../files/text.ts';

/** `tests/test_login.py`, `login_test.py` */
export const PYTEST_FILE = /(^|\/)(test_[^/]*|[^/]*_test)\.py$/;

/** `package.json`, for looking into: one that is missing or broken counts as empty. */
export function packageManifest(dir: string): JsonObject {
  try {
    const manifest = parseJson(textOf(dir, 'package.json'));
    return isObject(manifest) ? manifest : {};
  } catch {
    return {};
  }
}

export function packageScripts(dir: string): JsonObject {
  const { scripts } = packageManifest(dir);
  return isObject(scripts) ? scripts : {};
}

/** The script that `npm init` writes always fails, and tests nothing. */
export function testScript({ test }: JsonObject): string | undefined {
  return typeof test === 'string' && test.trim() && !test.includes('no test specified') ? test : undefined;
}
