import { main } from '../lib/cli/main.ts';

void main(['ready', ...process.argv.slice(2)]);
