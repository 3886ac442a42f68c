name: QOMN conformance
description: Grades a QOMN engine against the corpus, and writes the causes of its failures to the job's summary

inputs:
  engine:
    description: The command that starts the engine. Quotes group words, and no shell runs it.
    required: true
  level:
    description: core, full, exact or reference
    default: exact
  known-failures:
    description: A file of case ids whose failure does not fail the job
  arguments:
    description: More flags for `qomn conform`, such as `--jobs 1`
  prove:
    description: true to also prove the code that the engine offers, as `qomn prove` does
    default: "false"
  prove-arguments:
    description: Files, plans and flags for `qomn prove`, such as `--plans 1000`. By default it proves the library.
  working-directory:
    description: Where the engine starts, and where relative paths begin
    default: .
  wheel:
    description: >-
      A qomn wheel to install, as a file, a folder of wheels or a URL. Without one, the qomn on the
      PATH is used, or else one is built from this action's source and cached.

outputs:
  passed:
    description: true or false
    value: ${{ steps.grade.outputs.passed }}
  reports:
    description: A folder with report.json, report.xml (JUnit) and report.html, and any proofs.json and findings/
    value: ${{ steps.grade.outputs.reports }}

# Inputs reach the script through the environment, so that no shell reads them.
runs:
  using: composite
  steps:
    - id: locate
      shell: bash
      working-directory: ${{ inputs.working-directory }}
      run: '"$PYTHON" "$GITHUB_ACTION_PATH/scripts/action/action.py" locate'
      env:
        PYTHON: ${{ runner.os == 'Windows' && 'python' || 'python3' }}
        INPUT_WHEEL: ${{ inputs.wheel }}
    - if: steps.locate.outputs.cache-key
      uses: actions/cache/restore@v6
      id: cache
      with:
        key: ${{ steps.locate.outputs.cache-key }}
        path: ${{ steps.locate.outputs.root }}
    - if: steps.locate.outputs.cache-key && steps.cache.outputs.cache-hit != 'true'
      shell: bash
      run: '"$PYTHON" "$GITHUB_ACTION_PATH/scripts/action/action.py" build'
      env:
        PYTHON: ${{ runner.os == 'Windows' && 'python' || 'python3' }}
        ROOT: ${{ steps.locate.outputs.root }}
    # Saved now, since a job whose engine fails would save nothing at its end.
    - if: steps.locate.outputs.cache-key && steps.cache.outputs.cache-hit != 'true'
      uses: actions/cache/save@v6
      with:
        key: ${{ steps.locate.outputs.cache-key }}
        path: ${{ steps.locate.outputs.root }}
    - id: grade
      shell: bash
      working-directory: ${{ inputs.working-directory }}
      run: '"$PYTHON" "$GITHUB_ACTION_PATH/scripts/action/action.py" grade'
      env:
        PYTHON: ${{ runner.os == 'Windows' && 'python' || 'python3' }}
        QOMN: ${{ steps.locate.outputs.qomn }}
        INPUT_ENGINE: ${{ inputs.engine }}
        INPUT_LEVEL: ${{ inputs.level }}
        INPUT_KNOWN_FAILURES: ${{ inputs.known-failures }}
        INPUT_ARGUMENTS: ${{ inputs.arguments }}
        INPUT_PROVE: ${{ inputs.prove }}
        INPUT_PROVE_ARGUMENTS: ${{ inputs.prove-arguments }}
