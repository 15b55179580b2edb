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
  accept-label:
    description: The label with which a reviewer accepts a pull request's serious caveats. With "", no label does.
    default: armature-accept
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
    # A step of its own, so that the token is not in the environment of the branch's code.
    - name: Look for the reviewer's label
      id: label
      if: inputs.strict == 'true' && inputs.accept-label != ''
      shell: bash
      env:
        LABEL: ${{ inputs.accept-label }}
        LABELLED: ${{ contains(github.event.pull_request.labels.*.name, inputs.accept-label) }}
        QUEUE_REF: ${{ github.event.merge_group.head_ref }}
        GH_TOKEN: ${{ github.token }}
      run: |
        # A merge queue's event has no labels, but its branch is named after the pull request.
        if [[ "$QUEUE_REF" =~ /pr-([0-9]+)-[0-9a-f]+$ ]]; then
          labels=$(gh api "repos/$GITHUB_REPOSITORY/pulls/${BASH_REMATCH[1]}" --jq '.labels[].name') ||
            echo "::warning::The labels could not be read, so nothing is accepted. The job needs gh and 'pull-requests: read'."
          if grep -qixF -e "$LABEL" <<<"$labels"; then LABELLED=true; fi
        fi
        if [ "$LABELLED" = true ]; then echo "accept=all" >>"$GITHUB_OUTPUT"; fi
    - name: Audit the branch
      shell: bash
      env:
        AUDIT_SINCE: ${{ inputs.since }}
        AUDIT_QUEUE_BASE: ${{ github.event.merge_group.base_sha }}
        AUDIT_PULL_HEAD: ${{ github.event.pull_request.head.sha }}
        AUDIT_RERUN: ${{ inputs.rerun }}
        AUDIT_STRICT: ${{ inputs.strict }}
        AUDIT_ACCEPT: ${{ steps.label.outputs.accept }}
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
        if [ -n "$AUDIT_ACCEPT" ]; then args+=("--accept=$AUDIT_ACCEPT"); fi
        node "$GITHUB_ACTION_PATH/dist/arm.cjs" audit "${args[@]}"
