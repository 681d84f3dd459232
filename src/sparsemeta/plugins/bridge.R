# Serves `fit` and `generate` of a user's file to r_process.py, which describes the exchange.
local({
  arguments <- commandArgs(trailingOnly = TRUE)
  requests <- file(arguments[2], "rb", raw = TRUE)
  replies <- file(arguments[3], "wb", raw = TRUE)
  reply <- function(...) {
    fields <- gsub("[\t\r\n]+", " ", enc2utf8(as.character(c(...))), useBytes = TRUE)
    writeLines(paste(fields, collapse = "\t"), replies, useBytes = TRUE)
    flush(replies)
  }
  is_numbers <- function(x) is.numeric(x) || is.logical(x)
  digits <- function(x) paste(sprintf("%.17g", as.double(x)), collapse = " ")

  # The name of the function or the constant that a statement defines, if it does nothing else.
  defined_by <- function(statement) {
    assigns <- is.call(statement) && as.character(statement[[1]])[1] %in% c("<-", "=")
    if (!assigns || !is.name(statement[[2]])) return("")
    value <- statement[[3]]
    is_function <- is.call(value) && identical(value[[1]], as.name("function"))
    if (is_function || all(all.names(value) %in% c("c", "-"))) as.character(statement[[2]]) else ""
  }

  # An argument's default as its kind and its text. One that R works out later has no text.
  default_of <- function(default) {
    if (identical(unname(default), alist(, )[1])) return(c("required", ""))
    is_plain <- all(all.names(default[[1]]) %in% c("c", "-", "/", "T", "F"))
    value <- if (is_plain) eval(default[[1]], baseenv())
    kind <- if (is.character(value)) "str" else if (is.logical(value) && !anyNA(value)) "bool" else "float"
    if (length(value) != 1 || is.na(value)) kind else c(kind, if (kind == "str") value else digits(value))
  }

  line <- 0
  set.seed(1)
  tryCatch({
    text <- readLines(arguments[1], warn = FALSE, encoding = "UTF-8")
    statements <- parse(text = text, srcfile = srcfilecopy(arguments[1], text), keep.source = TRUE, encoding = "UTF-8")
    for (i in seq_along(statements)) {
      line <- attr(statements, "srcref")[[i]][1]
      eval(statements[[i]], globalenv())
    }
    line <- 1
    served <- Filter(is.function, mget(c("fit", "generate"), globalenv(), ifnotfound = list(NULL)))
    if (!length(served)) {
      stop("the file must define fit <- function(trials), or generate <- function(replicates, ...)")
    }
    for (statement in parse(text = text, keep.source = FALSE, encoding = "UTF-8")) {
      shown <- deparse(statement, control = c("keepInteger", "keepNA", "digits17"))
      reply("statement", defined_by(statement), paste(trimws(shown), collapse = "; "))
    }
    for (name in names(served)) {
      reply("function", name, c(attr(served[[name]], "srcref"), 1)[1])
      takes <- as.list(formals(served[[name]]))[-1]
      for (i in seq_along(takes)) reply("argument", name, names(takes)[i], default_of(takes[i]))
    }
    for (name in c("measures", "returns")) {
      if (is.character(globalenv()[[name]])) reply("declared", name, globalenv()[[name]])
    }
  }, error = function(error) {
    reply("error", line, conditionMessage(error))
    quit(save = "no")
  })
  reply("ready")

  read_text <- function(count) `Encoding<-`(readBin(requests, "character", count), "UTF-8")
  read_keywords <- function(count) {
    keywords <- list()
    for (i in seq_len(count)) {
      given <- read_text(3)
      keywords[[given[1]]] <- switch(given[2], str = given[3], bool = given[3] == "True", readBin(requests, "double"))
    }
    keywords
  }
  read_trials <- function(k, level) {
    measure <- read_text(1)
    trials <- as.data.frame(matrix(readBin(requests, "double", 6 * k), ncol = 6))
    names(trials) <- c("ai", "n1i", "ci", "n2i", "yi", "vi")
    if (measure == "IRR") trials[c("x1i", "t1i", "x2i", "t2i")] <- trials[1:4]
    structure(trials, measure = measure, level = level)
  }
  # A value's form, its sizes and its numbers, row by row.
  encoded <- function(x) {
    if (is.data.frame(x)) x <- as.matrix(x)
    if (is.list(x) && all(vapply(x, is_numbers, NA))) return(c("list", digits(lengths(x)), digits(unlist(x))))
    if (!is_numbers(x)) return(c("other", "", ""))
    if (is.matrix(x)) c("array", digits(dim(x)), digits(t(x))) else c("array", digits(if (length(x) != 1) length(x)), digits(x))
  }

  while (length(about <- readBin(requests, "double", 4)) == 4) {
    name <- read_text(1)
    keywords <- read_keywords(about[4])
    first <- if (name == "fit") read_trials(about[1], about[2]) else about[1]
    set.seed(about[3])
    reply(tryCatch({
      answer <- do.call(function(...) served[[name]](first, ...), keywords)
      if (is.null(names(answer))) "unnamed" else c("values", rbind(names(answer), vapply(answer, encoded, character(3))))
    }, error = function(error) c("error", conditionMessage(error))))
  }
})
