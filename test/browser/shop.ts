import { execSync } from 'node:child_process';
import { chromium } from 'playwright-core';
import { repo } from '../support/repo.ts';

export function launchChromium() {
  const executablePath = process.env.CHROMIUM ?? execSync('command -v chromium', { encoding: 'utf8' }).trim();
  return chromium.launch({ executablePath, args: ['--disable-background-networking', '--disable-component-update'] });
}

/** The store that the README's screenshot shows. */
export function shop() {
  const r = repo({ name: 'shop' });
  const issues = {
    PAY: ['Pay by card', { type: 'story' }],
    'PAY-1': ['Store the cart on the server', { status: 'merged' }],
    'PAY-2': ['Charge through the gateway', { priority: 'high', blocked_by: '[PAY-1]' }],
    'PAY-3': ['Show why a card was declined', { blocked_by: '[PAY-2]' }],
    'PAY-4': ['Mail a receipt', { blocked_by: '[PAY-1]' }],
    'PAY-5': ['Retry a failed payment', { blocked_by: '[PAY-3, PAY-4]' }],
    'PAY-6': [
      'Refund an order',
      { status: 'blocked', reason: 'Which account pays the refunds?', blocked_by: '[PAY-5]' },
    ],
    AUTH: ['Safer logins', { type: 'story' }],
    'AUTH-1': ['Add the timeout setting', { status: 'done', done_at: '2026-03-02T10:00:00Z' }],
    'AUTH-2': ['Expire idle logins', { blocked_by: '[AUTH-1]' }],
    'AUTH-3': ['Warn before a login expires', { status: 'draft', blocked_by: '[AUTH-2]' }],
    'AUTH-4': [
      'Hash reset tokens',
      { status: 'done', priority: 'high', done_at: '2026-03-01T10:00:00Z', forced: 'the mail server is down' },
    ],
    'bug-7kq2m': ['Totals round the wrong way', { type: 'bug', priority: 'critical' }],
  };
  const body =
    'Charge each order **once**, even if the request is repeated.\n\n- [x] Send an idempotency key\n- [ ] Store the `charge_id`\n';
  for (const [id, [title, fields]] of Object.entries(issues))
    r.issue(id, { title, parent: /^([A-Z]+)-/.exec(id)?.[1], ...fields }, body);
  r.sh('arm claim PAY-2 --for worker-left && arm claim AUTH-2 --for worker-right');
  r.sh('arm plan init "Launch checkout" --phase Cart --phase Payments --phase Refunds && arm plan approve');
  r.ok('plan', 'advance', '--next', 'Try the gateway in test mode');
  return r;
}
