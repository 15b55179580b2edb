name: Armature audit
description: Checks the issues that a pull request finishes, and the tests that it weakens, from git alone
inputs:
  since:
    description: The branch or commit to compare with. The default is the base of the pull request or the merge queue.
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
    - name: Check Node
      shell: bash
      run: |
        if ! node -e 'const [major, minor] = process.versions.node.split(".").map(Number); process.exit(major > 20 || (major === 20 && minor >= 19) ? 0 : 1)'; then
          echo "::error::Armature needs Node 20.19 or later, and this runner has $(node --version 2>/dev/null || echo none). Add actions/setup-node before this step."
          exit 2
        fi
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
        AUDIT_QUEUE_BASE: ${{ github.event.merge_group.base_sha }}
        AUDIT_PULL_HEAD: ${{ github.event.pull_request.head.sha }}
        AUDIT_RERUN: ${{ inputs.rerun }}
        AUDIT_STRICT: ${{ inputs.strict }}
      run: |
        since="${AUDIT_SINCE:-$AUDIT_QUEUE_BASE}"
        # The test merge of a stacked pull request also brings newer commits of the trunk, through its first parent.
        if [ -z "$since" ] && [ -n "$AUDIT_PULL_HEAD" ] && [ "$(git rev-parse -q --verify 'HEAD^2')" = "$AUDIT_PULL_HEAD" ]; then
          since='HEAD^1'
        fi
        if [ -z "$since$GITHUB_BASE_REF" ]; then
          echo "::error::This is no pull request or merge queue, so there is no base branch. Give the input 'since'."
          exit 2
        fi
        args=("--since=${since:-origin/$GITHUB_BASE_REF}")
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
