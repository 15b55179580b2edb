// The files that decide what a project installs, as patterns that match in any folder.

export const MANIFESTS = [
  '{package.json,deno.json,deno.jsonc,pnpm-workspace.yaml,composer.json}',
  '{pyproject.toml,setup.py,setup.cfg,Pipfile,environment.yml,*requirements*.{txt,in},constraints*.txt}',
  '**/requirements/*.{txt,in}',
  '{Cargo.toml,go.mod,go.work,Gemfile,*.gemspec,mix.exs,pubspec.yaml,Package.swift,Podfile}',
  '{pom.xml,*.gradle,*.gradle.kts,build.sbt,*.csproj,*.fsproj,CMakeLists.txt}',
];

export const LOCK_FILES = [
  '*.{lock,lockb,lockfile}',
  '{package-lock.json,npm-shrinkwrap.json,pnpm-lock.yaml,packages.lock.json,go.sum}',
];
