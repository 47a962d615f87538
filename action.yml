name: luadiff
description: Fail a pull request if a Lua implementation has got worse, by generated programs and a conformance suite
branding:
  icon: moon
  color: blue

inputs:
  target:
    description: The command under test. `{}` stands for the script, which otherwise comes last.
  transform:
    description: In place of a target, a formatter or minifier. The baseline is then an older build of that.
  idempotent:
    description: With `true`, a second pass of that tool must change nothing.
  baseline:
    description: An older build. Only what it gets right can fail the job.
  run:
    description: What to run. It is `fuzz`, `suite` or both.
    default: fuzz suite
  time:
    description: How long `fuzz` runs new programs, unless there is a count.
    default: 2m
  count:
    description: How many programs `fuzz` runs. They are the same each time.
  known:
    description: In place of a baseline, a file from `luadiff fuzz --record`. It needs its count.
  suite-known:
    description: In place of a baseline, the known.toml of an earlier run of the suite.
  cases:
    description: Only the cases of the suite that have one of these words in their names.
  dialect:
    description: The version of Lua, such as 5.1. By default luadiff finds it out.
  fail-on:
    description: The mildest severity that fails the job.
    default: message
  luadiff:
    description: The path of an installed luadiff. With it, nothing is downloaded.
  repository:
    description: The OWNER/NAME whose release is downloaded. By default it is this action's own.
  version:
    description: The version of that release, such as 0.1.1. By default it is this action's own.

outputs:
  result:
    description: "`passed`, `failed`, or `error` if there is no verdict."
    value: ${{ steps.run.outputs.result }}
  reports:
    description: The folder with the reports, in `fuzz/` and `suite/`.
    value: ${{ steps.run.outputs.reports }}

# Inputs reach the scripts as variables, so no shell ever parses one.
runs:
  using: composite
  steps:
    - id: install
      if: inputs.luadiff == ''
      shell: bash
      run: '"$GITHUB_ACTION_PATH/action/install"'
      env:
        INPUT_REPOSITORY: ${{ inputs.repository || github.action_repository }}
        INPUT_VERSION: ${{ inputs.version }}
    - id: run
      shell: bash
      run: '"$GITHUB_ACTION_PATH/action/run"'
      env:
        INPUT_LUADIFF: ${{ inputs.luadiff || steps.install.outputs.luadiff }}
        INPUT_TARGET: ${{ inputs.target }}
        INPUT_TRANSFORM: ${{ inputs.transform }}
        INPUT_IDEMPOTENT: ${{ inputs.idempotent }}
        INPUT_BASELINE: ${{ inputs.baseline }}
        INPUT_RUN: ${{ inputs.run }}
        INPUT_TIME: ${{ inputs.time }}
        INPUT_COUNT: ${{ inputs.count }}
        INPUT_KNOWN: ${{ inputs.known }}
        INPUT_SUITE_KNOWN: ${{ inputs.suite-known }}
        INPUT_CASES: ${{ inputs.cases }}
        INPUT_DIALECT: ${{ inputs.dialect }}
        INPUT_FAIL_ON: ${{ inputs.fail-on }}
