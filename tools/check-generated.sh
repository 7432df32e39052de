#!/usr/bin/env bash
# Fails unless the generated files are what `make document` makes of the
# sources, and roxygen2 has no complaint.
set -euo pipefail
copy=.build/generated
log=.build/generated.log

tools/copy-sources.sh $copy
rm -f $copy/man/*.Rd
(cd $copy && Rscript tools/register-routines.R)
diff -ru -x '*.o' -x '*.so' src $copy/src
tools/quietly.sh $log Rscript -e "options(warn = 1); roxygen2::roxygenise('$copy')"

if ! diff -ru man $copy/man || ! diff -u NAMESPACE $copy/NAMESPACE; then
  echo "man/ or NAMESPACE is out of date: run 'make document'." >&2
  exit 1
fi

# Links between topics resolve only once the topics exist, so it is a second
# pass whose warnings count.
Rscript -e "options(warn = 2); suppressMessages(roxygen2::roxygenise('$copy'))"
echo "man/ and NAMESPACE are current"
