// The suites share one process, so that the release is built once.
import './work-under-way.ts';
import './public-names.ts';
import './same-answers.ts';
