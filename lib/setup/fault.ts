import { type Step, takeSteps } from './steps.ts';

/** Something wrong with a set-up, for `doctor`. */
export interface Fault {
  file: string;
  message: string;
  fix: string;
  repair?: () => void;
  /** It works as it is: `--fix` renews it, and nothing warns of it. */
  harmless?: boolean;
}

/** The steps are decided at the repair, since an earlier repair may have changed the same file. */
export function repairable(file: string, message: string, steps: () => Step[]): Fault {
  return { file, message, fix: 'Run `arm doctor --fix`.', repair: () => takeSteps(steps()) };
}
