#pragma once

#include "proxlag/ada_ama.hpp"
#include "proxlag/catalogue.hpp"
#include "proxlag/derivative_check.hpp"
#include "proxlag/external.hpp"
#include "proxlag/function_problem.hpp"
#include "proxlag/model.hpp"
#include "proxlag/solver.hpp"
