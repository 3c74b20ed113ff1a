cmake_minimum_required(VERSION 3.22)
project(client CXX)

if(MKC_URL)
  include(FetchContent)
  FetchContent_Declare(mkc GIT_REPOSITORY ${MKC_URL} GIT_TAG main)
  FetchContent_MakeAvailable(mkc)
else()
  find_package(mkc 0.1 REQUIRED)
endif()

add_executable(client client.cpp)
target_link_libraries(client PRIVATE mkc::mkc)
