name: Armature audit
description: Checks the issues that a pull request finishes, and the tests that it weakens, from git alone
inputs:
  since:
    description: The branch or commit to compare with. The default is the pull request's base branch.
    default: ""
  rerun:
    description: Run the criteria again. This runs the branch's code, so use it on pull_request with no secrets.
    default: "false"
  strict:
    description: Fail on a serious caveat that the base does not allow
    default: "false"
runs:
  using: composite
  steps:
    - name: Build Armature
      shell: bash
      run: |
        cd "$GITHUB_ACTION_PATH"
        npm ci --include=dev --ignore-scripts --no-audit --no-fund
        npm run build -- --no-types
    - name: Audit the branch
      shell: bash
      env:
        AUDIT_SINCE: ${{ inputs.since }}
        AUDIT_RERUN: ${{ inputs.rerun }}
        AUDIT_STRICT: ${{ inputs.strict }}
      run: |
        if [ -z "$AUDIT_SINCE$GITHUB_BASE_REF" ]; then
          echo "::error::This is no pull request, so there is no base branch. Give the input 'since'."
          exit 2
        fi
        args=("--since=${AUDIT_SINCE:-origin/$GITHUB_BASE_REF}")
        switch() {
          case "$2" in
            true) args+=("--$1") ;;
            false) ;;
            *) echo "::error::The input '$1' must be true or false."; exit 2 ;;
          esac
        }
        switch rerun "$AUDIT_RERUN"
        switch strict "$AUDIT_STRICT"
        node "$GITHUB_ACTION_PATH/dist/arm.cjs" audit "${args[@]}"
