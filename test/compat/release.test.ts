// The suites share one process, so that each release is built once.
import './work-under-way.ts';
import './second-release.ts';
import './public-names.ts';
import './same-answers.ts';
