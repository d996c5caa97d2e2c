# Save this as .github/workflows/fairness.yml beside a roundsym.toml. The repository variable
# ROUNDSYM_URL is the git URL of roundsym, with the commit that you have chosen.
name: fairness
on: [push, pull_request]
jobs:
  roundsym:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
      - run: rustup update stable
      - run: pip install "git+${{ vars.ROUNDSYM_URL }}"
      - run: roundsym test --junit fairness.xml --html fairness.html
      - uses: actions/upload-artifact@v4
        if: always()
        with:
          name: fairness
          path: fairness.*
