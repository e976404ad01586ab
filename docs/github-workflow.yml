name: certify
on:
  push:
  pull_request:
  schedule:
    - cron: "0 3 * * *"
permissions:
  contents: read
jobs:
  claims:
    runs-on: ubuntu-latest
    timeout-minutes: 60
    env:
      CERTIFY_GIT_URL: ${{ vars.CERTIFY_GIT_URL }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
      - run: pip install pytest "git+$CERTIFY_GIT_URL"
      - uses: actions/cache/restore@v4
        with:
          path: .certify
          key: certify-${{ github.run_id }}-${{ github.run_attempt }}
          restore-keys: certify-
      - run: pytest
      - if: github.event_name == 'schedule'
        run: certify fuzz --algo policy.py:MyPolicy --time 30m --junit fuzz.xml
      - if: always() && github.event_name == 'schedule'
        uses: actions/cache/save@v4
        with:
          path: .certify
          key: certify-${{ github.run_id }}-${{ github.run_attempt }}
      - if: always()
        uses: actions/upload-artifact@v4
        with:
          name: certify
          path: |
            fuzz.xml
            .certify/findings
          include-hidden-files: true
          if-no-files-found: ignore
