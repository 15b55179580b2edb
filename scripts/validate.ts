import { main } from '../lib/cli/main.ts';

void main(['validate', ...process.argv.slice(2)]);
