# Runs the script of one R package in the current folder. Arrays come and go as files of doubles, by columns.

arguments <- commandArgs(trailingOnly = TRUE)
package <- arguments[1]
if (!requireNamespace(package, quietly = TRUE)) quit(status = 3)

take <- function(name) {
  path <- paste0("r.", name)
  readBin(path, "double", file.size(path) / 8)
}

give <- function(name, values) writeBin(as.double(values), paste0("r.", name))

# The median time of one call, over batches long enough for R's clock.
timed <- function(work, batches, batch_seconds = 0.01) {
  once <- function(calls) {
    began <- as.double(Sys.time())
    for (i in seq_len(calls)) work()
    (as.double(Sys.time()) - began) / calls
  }
  calls <- 1
  while ((first <- once(calls)) * calls < batch_seconds) calls <- 2 * calls
  median(c(first, replicate(batches - 1, once(calls))))
}

source(file.path(arguments[2], paste0(package, ".R")))
